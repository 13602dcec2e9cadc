"""Svensson's two-stage model: the present lives are drawn, and all else is then taken as known."""

import math
from itertools import product

import numpy as np

from agerep._core.visits import solve as solve_by_ages
from agerep._results import doubt
from agerep._types import Flags, Floats, Indices
from agerep.lifetime._encoding import Steps
from agerep.opportunistic import _program
from agerep.opportunistic._discretize import on_nodes
from agerep.opportunistic._nodes import Choice, Nodes

_MOST_CELLS, _MOST_SCENARIOS = 3e7, 12

#: A part's nodes of falling due, and their probabilities.
Support = tuple[Indices, Floats]


def supports(nodes: Nodes, points: int | None, method: str) -> list[Support]:
    """By default every node, which is the paper's maximum discretisation."""
    count, found = nodes.horizon, []
    ages = np.arange(1.0, count + 1)
    for alive, left, random in zip(nodes.alive[:, 0], nodes.left, nodes.random, strict=True):
        if not random or left == 0:
            found.append((np.array([left]), np.ones(1)))
            continue
        places, chances = np.arange(count), -np.diff(alive[:-1], prepend=1, append=0)
        if points is not None:
            life = Steps((), ages[None], alive[None], np.array([count]))
            places, chances = on_nodes(life, ages, min(points, count), method)
        found.append((1 + places[chances > 0], chances[chances > 0]))
    return found


def second_stage(nodes: Nodes) -> Floats:
    """The least cost after node 0, by the nodes that each part has left, from 1 along its axis."""
    count, parts = nodes.horizon, len(nodes.due)
    # Slot 0 is new, and slot s has count + 1 − s nodes left.
    after = np.tile(np.minimum(np.arange(count + 1) + 1, count), (parts, 1))
    after[:, 0] = np.minimum(count + 2 - nodes.planned, count)
    risks = np.tile(np.arange(count + 1) == count, (parts, 1)).astype(float)
    risks[:, 0] = nodes.planned == 1
    offsets, out = np.arange(parts + 1) * (count + 1), np.empty((count, (count + 1) ** parts))
    each_node = np.tile(risks.ravel(), (count, 1))
    solve_by_ages(offsets, after.ravel(), each_node, nodes.costs, nodes.visit_cost, out)
    return np.array(out[0].reshape([count + 1] * parts)[(slice(None, 0, -1),) * parts])


def first_stage_costs(
    nodes: Nodes, later: Floats, lives: list[Support]
) -> list[tuple[float, Flags]]:
    """The paper's F for each decision that is allowed, those that keep more parts first."""
    costs = []
    for choice in product(*([True] if due else [False, True] for due in nodes.due)):
        value = later
        for replace, new, (left, chances) in zip(choice, nodes.planned, lives, strict=True):
            value = value[new - 1] if replace else np.tensordot(chances, value[left - 1], 1)
        costs.append((float(nodes.visit_cost + nodes.costs @ choice + value), np.array(choice)))
    return costs


def cheapest(costs: list[tuple[float, Flags]]) -> int:
    """Its place; the first of any that tie."""
    least = min(cost for cost, _ in costs)
    return next(i for i, (cost, _) in enumerate(costs) if cost <= least * (1 + 1e-11))


def two_stage(
    nodes: Nodes, lives: list[Support], rng: np.random.Generator, time_limit: float | None
) -> Choice:
    """Exactly for a few parts. For more, by the integer program on a sample of scenarios."""
    if (len(lives) + 1) * math.log(nodes.horizon + 1) < math.log(_MOST_CELLS) and len(lives) < 9:
        costs = first_stage_costs(nodes, second_stage(nodes), lives)
        cost, replace = costs[cheapest(costs)]
        return Choice(replace, cost)
    return by_program(nodes, lives, rng, time_limit)


def by_program(
    nodes: Nodes, lives: list[Support], rng: np.random.Generator, time_limit: float | None
) -> Choice:
    """All scenarios if there are few, and else a Latin hypercube of them."""
    whole = math.prod(len(own) for own, _ in lives) <= _MOST_SCENARIOS
    if whole:
        left = np.array(list(product(*(own for own, _ in lives))))
        chances = np.prod(list(product(*(own for _, own in lives))), axis=1)
    else:
        chances = np.full(_MOST_SCENARIOS, 1 / _MOST_SCENARIOS)
        levels = chances.cumsum() - chances / 2
        left = np.column_stack(
            [rng.permutation(own[np.searchsorted(p.cumsum(), levels)]) for own, p in lives]
        )
    found = _program.solve(nodes, left, chances, time_limit)
    first = nodes.due if found.first is None else found.first | nodes.due
    visits = np.ones((len(left), nodes.horizon), bool) if found.visits is None else found.visits
    plans = [_program.greedy(nodes, own * ~first, z) for own, z in zip(left, visits, strict=True)]
    cost = float(chances @ [_program.cost_of(nodes, plan) for plan in plans])
    replace = np.any([plan[0] for plan in plans], axis=0)
    warnings = _program.out_of_time(_program.gap_of(cost, found.bound)) + doubt(
        not whole, f"The decision and its cost rest on a sample of {_MOST_SCENARIOS} scenarios."
    )
    return Choice(replace, cost, warnings=warnings)
