"""Svensson's integer program (Paper B, section 2.2), for one scenario or several.

Given the visits, each part's constraints are intervals and its best plan is greedy. So only the
visits, and the decisions that scenarios share, need be integers.
"""

from typing import NamedTuple

import numpy as np

from agerep._types import Flags, Floats, Indices
from agerep.opportunistic._nodes import Nodes


class Solution(NamedTuple):
    """`visits` is [scenario, node]. It and `first` are None if time ran out before any plan."""

    visits: Flags | None
    first: Flags | None
    #: No plan has a lower expected cost.
    bound: float


def solve(nodes: Nodes, left: Indices, chances: Floats, time_limit: float | None) -> Solution:
    """left[scenario, part] is the node at which the present part falls due."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    count, several = nodes.horizon, len(chances) > 1
    # Parts that are alike in every scenario share their best plan, and so their variables.
    alike, group = np.unique(np.vstack([left, nodes.planned]), axis=1, return_inverse=True)
    costs, size = np.bincount(group.ravel(), nodes.costs), alike.shape[1]
    index = size + np.arange(len(chances) * (size + 1) * (count - 1)).reshape(
        len(chances), size + 1, -1
    )
    prices = np.append(costs, nodes.visit_cost)[:, None] * np.ones(count - 1)
    objective = np.append(costs, chances[:, None, None] * prices)
    rows: list[tuple[Indices, int, float]] = []  # Σ these − that one ≥ so much
    for s, i in np.ndindex(len(chances), size):
        due, life, own = alike[s, i], alike[-1, i], np.append(i, index[s, i])
        if due < count:
            rows.append((own[: due + 1], -1, 1))
        for start in range(1, count - life + 1):
            window = own[start : start + life]
            rows.append((window, i, 0) if start + life <= due else (window, -1, 1))
        rows += [(index[s, -1, t : t + 1], index[s, i, t], 0) for t in range(count - 1)]
    rows.append((np.zeros(1, np.intp), -1, 0))
    these, those, least = zip(*rows, strict=True)
    lines, minus = (
        np.repeat(np.arange(len(rows)), list(map(len, these))),
        np.flatnonzero(np.array(those) >= 0),
    )
    entries = np.append(np.ones(len(lines)), -np.ones(len(minus)))
    places = np.append(lines, minus), np.append(np.concatenate(these), np.array(those)[minus])
    whole = np.zeros(len(objective), np.intp)
    whole[index[:, -1]], whole[:size] = 1, several
    unit = max(objective.max(), 1e-300) / 1e4
    found = milp(
        objective / unit,
        integrality=whole,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(
            coo_array((entries, places), (len(rows), len(objective))), least
        ),
        options={"mip_rel_gap": 1e-9, "time_limit": time_limit or np.inf},
    )
    bound = found.fun if found.status == 0 else found.mip_dual_bound
    bound = nodes.visit_cost + max(bound or 0.0, 0.0) * unit
    if found.x is None:
        return Solution(None, None, bound)
    visits = np.insert(found.x[index[:, -1]] > 0.5, 0, True, axis=1)
    return Solution(visits, (found.x[:size] > 0.5)[group.ravel()], bound)


def greedy(nodes: Nodes, left: Indices, visits: Flags) -> Flags:
    """[node, part]: replace each at the last visit that it reaches, adding one if need be."""
    plan, due, node = np.zeros((nodes.horizon, len(left)), bool), left.copy(), 0
    while node < nodes.horizon:
        later = node + 1 + int(np.argmax(np.append(visits[node + 1 :], True)))
        plan[node] = due < later
        due[plan[node]] = node + nodes.planned[plan[node]]
        node = min(later, int(due.min()))
    return plan


def cost_of(nodes: Nodes, plan: Flags) -> float:
    """The present visit counts whatever is replaced at it."""
    visits = 1 + np.count_nonzero(plan[1:].any(axis=1))
    return float(nodes.visit_cost * visits + plan.sum(axis=0) @ nodes.costs)


def schedule(nodes: Nodes, left: Indices, time_limit: float | None) -> tuple[Flags, float]:
    """The best plan found for one scenario, and its proven gap."""
    found = solve(nodes, left[None], np.ones(1), time_limit)
    grid = np.arange(nodes.horizon)
    options = [grid >= 0, grid % nodes.planned.min() == 0] if found.visits is None else found.visits
    plan = min((greedy(nodes, left, visits) for visits in options), key=lambda p: cost_of(nodes, p))
    return plan, gap_of(cost_of(nodes, plan), found.bound)


def gap_of(cost: float, bound: float) -> float:
    """The share of a cost that might yet be saved."""
    return 1 - bound / cost if bound < cost * (1 - 1e-7) else 0.0
