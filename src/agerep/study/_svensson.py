"""The experiment of Svensson's Paper B: one limited part and one random part, over table 1."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np

from agerep._types import Floats
from agerep.lifetime import Remaining, Weibull
from agerep.opportunistic import Assembly, Part
from agerep.opportunistic._discretize import METHODS, on_nodes
from agerep.opportunistic._exact import Slots
from agerep.opportunistic._nodes import Nodes
from agerep.opportunistic._rollout import rollout
from agerep.opportunistic._two_stage import (
    Support,
    cheapest,
    first_stage_costs,
    second_stage,
    supports,
)
from agerep.study._plan import Arrays

_PRICES = list(product((4, 6), (6, 10), (60, 100, 130), (70, 100, 150), (70, 100, 150)))
#: The age of the random part, and then the nodes left, the limit and the three costs.
GRID = [(age, *prices) for age in (0, 3, 6, 9) for prices in _PRICES]
SHAPES = [{"shape": 1}, {"shape": 2}]
DISCRETIZATIONS = [
    shape | {"method": method, "points": points}
    for shape in SHAPES
    for method in METHODS
    for points in range(1, 11)
]


def assembly(shape: int, case: tuple[int, ...]) -> Assembly:
    """One case of the grid."""
    age, left, limit, limited_cost, random_cost, visit_cost = case
    limited = Part("limited", cost=limited_cost, life=limit, age=limit - left)
    random = Part("random", cost=random_cost, life=Weibull(shape, 9), age=age)
    return Assembly([limited, random], visit_cost=visit_cost, horizon=30)


@cache
def _cases(shape: int) -> list[tuple[Nodes, Floats, list[Support], Floats]]:
    """Each with its second stage, its maximum discretisation, and the decisions' costs on that."""
    cases = []
    for nodes in (Nodes.of(assembly(shape, case)) for case in GRID):
        later, lives = second_stage(nodes), supports(nodes, None, "sup")
        cases.append(
            (nodes, later, lives, np.array([c for c, _ in first_stage_costs(nodes, later, lives)]))
        )
    return cases


@cache
def _errors(shape: int, method: str, points: int) -> dict[str, float]:
    ages, errors, discarded = np.arange(1.0, 31), [], []
    few = {
        age: on_nodes(Remaining(Weibull(shape, 9), age)._tree(), ages, points, method)
        for age in (0, 3, 6, 9)
    }
    for (age, *_), (nodes, later, lives, full) in zip(GRID, _cases(shape), strict=True):
        costs = first_stage_costs(nodes, later, [lives[0], (few[age][0] + 1, few[age][1])])
        errors.append(full[place := cheapest(costs)] - full.min())
        discarded.append(costs[place][1][1])
    return {"error": float(np.mean(errors)), "replaces_random_part": float(np.mean(discarded))}


def discretizations(setting: dict[str, Any], rng: np.random.Generator, size: int) -> Arrays:
    """Figure 2 and table 2: the mean of the error measure, equation 20. Nothing in it is random."""
    return {name: np.full(size, value) for name, value in _errors(**setting).items()}


def plain_row(setting: dict[str, Any], arrays: Arrays) -> dict[str, Any]:
    """The values themselves."""
    return {name: values[0] for name, values in arrays.items()}


def first_decisions(setting: dict[str, Any], rng: np.random.Generator, size: int) -> Arrays:
    """On random cases, the share that each method's decision adds to the least expected cost."""
    rows = []
    for place in rng.integers(len(GRID), size=size):
        nodes, later, lives, _ = _cases(setting["shape"])[place]
        slots, costs = Slots(nodes), first_stage_costs(nodes, later, lives)
        values = slots.values()[0].reshape(slots.shape)
        true = {
            tuple(x): nodes.visit_cost + nodes.costs @ x + values[tuple(slots.starts * ~x)]
            for _, x in costs
        }
        staged, rolled = costs[cheapest(costs)][1], rollout(nodes, rng, None).replace
        rows.append(
            [
                *(true[tuple(x)] / min(true.values()) - 1 for x in (staged, rolled)),
                staged[1],
                rolled[1],
            ]
        )
    names = "two_stage_excess", "rollout_excess", "two_stage_replaces", "rollout_replaces"
    return dict(zip(names, np.array(rows, float).T, strict=True))
