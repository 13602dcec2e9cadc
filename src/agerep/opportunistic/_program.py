"""Svensson's integer program (Paper B, section 2.2), for one scenario or several.

Given the visits, each part's constraints are intervals and its best plan is greedy. So only the
visits, and the decisions that scenarios share, need be integers.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from agerep._errors import InputError
from agerep._highs import call_highs
from agerep._results import doubt, number, percent
from agerep._types import Flags, Floats, Indices
from agerep.opportunistic._nodes import Nodes

if TYPE_CHECKING:
    from scipy.optimize import LinearConstraint

_MOST_ENTRIES = 1e7


class Solution(NamedTuple):
    """`visits` is [scenario, node]. It and `first` are None if time ran out before any plan."""

    visits: Flags | None
    first: Flags | None
    #: No plan has a lower expected cost.
    bound: float


def _constraints(due: Indices, lives: Indices, places: Indices) -> "LinearConstraint":
    """due[scenario, part], lives[part], and the variables' places, as `solve` has them."""
    from scipy.optimize import LinearConstraint
    from scipy.sparse import coo_array

    count = places.shape[-1] + 1
    entries = len(due) * float((lives * (count - lives) + 3 * count).sum())
    if entries > _MOST_ENTRIES:
        raise InputError(
            f"the integer program would have {number(entries, 2)} entries: take longer steps"
        )
    # Each row says that Σ these − that one (if it is not −1) ≥ so much. HiGHS needs one at least.
    rows: list[tuple[Indices, int, float]] = [(np.zeros(1, np.intp), -1, 0)]
    for s, i in np.ndindex(due.shape):
        own, life = np.append(i, places[s, i]), lives[i]
        if due[s, i] < count:
            rows.append((own[: due[s, i] + 1], -1, 1))
        for start in range(1, count - life + 1):
            # A window that the present part outlasts binds only if that part goes now.
            window = own[start : start + life]
            rows.append((window, i, 0) if start + life <= due[s, i] else (window, -1, 1))
        rows += [(places[s, -1, t : t + 1], places[s, i, t], 0) for t in range(count - 1)]
    these, those, least = zip(*rows, strict=True)
    plus = np.repeat(np.arange(len(rows)), list(map(len, these)))
    minus = np.flatnonzero(np.array(those) >= 0)
    signs = np.append(np.ones(len(plus)), -np.ones(len(minus)))
    cells = np.append(plus, minus), np.append(np.concatenate(these), np.array(those)[minus])
    return LinearConstraint(coo_array((signs, cells), (len(rows), len(lives) + places.size)), least)


def solve(nodes: Nodes, left: Indices, chances: Floats, time_limit: float | None) -> Solution:
    """left[scenario, part] is the node at which the present part falls due."""
    from scipy.optimize import Bounds, milp

    # Parts that are alike in every scenario share their best plan, and so their variables.
    alike, group = np.unique(np.vstack([left, nodes.planned]), axis=1, return_inverse=True)
    costs, size = np.bincount(group.ravel(), nodes.costs), alike.shape[1]
    # The decisions now come first, and then [scenario, each part and last the visit, later node].
    shape = len(chances), size + 1, nodes.horizon - 1
    places = size + np.arange(math.prod(shape)).reshape(shape)
    prices = chances[:, None, None] * np.append(costs, nodes.visit_cost)[:, None]
    objective = np.append(costs, np.broadcast_to(prices, shape))
    whole = np.zeros(len(objective), np.intp)
    whole[places[:, -1]], whole[:size] = 1, len(chances) > 1
    unit = max(objective.max(), 1e-300) / 1e4  # HiGHS's tolerances are absolute
    found = call_highs(
        milp,
        objective / unit,
        integrality=whole,
        bounds=Bounds(0, 1),
        constraints=_constraints(alike[:-1], alike[-1], places),
        options={"mip_rel_gap": 1e-9, "time_limit": time_limit or np.inf},
    )
    bound = found.fun if found.status == 0 else found.mip_dual_bound
    bound = nodes.visit_cost + max(bound or 0.0, 0.0) * unit
    if found.x is None:
        return Solution(None, None, bound)
    visits = np.insert(found.x[places[:, -1]] > 0.5, 0, True, axis=1)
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


def schedule(nodes: Nodes, time_limit: float | None) -> tuple[Flags, float]:
    """The best plan found with every life known, and its proven gap."""
    found = solve(nodes, nodes.left[None], np.ones(1), time_limit)
    grid = np.arange(nodes.horizon)
    options = [grid >= 0, grid % nodes.planned.min() == 0] if found.visits is None else found.visits
    plans = [greedy(nodes, nodes.left, visits) for visits in options]
    plan = min(plans, key=lambda plan: cost_of(nodes, plan))
    return plan, gap_of(cost_of(nodes, plan), found.bound)


def gap_of(cost: float, bound: float) -> float:
    """The share of a cost that might yet be saved."""
    return 1 - bound / cost if bound < cost * (1 - 1e-7) else 0.0


def out_of_time(gap: float) -> tuple[str, ...]:
    """The warning for a plan that is not proven best."""
    return doubt(gap > 0, f"Time ran out: a plan up to {percent(gap)} cheaper may exist.")
