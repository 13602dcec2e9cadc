"""The experiment of Svensson's Paper B: one limited part and one random part, over table 1."""

from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from agerep._types import Flags, Floats
from agerep.lifetime import Remaining, Weibull
from agerep.opportunistic import Assembly, Part, discretize
from agerep.opportunistic._discretize import METHODS
from agerep.opportunistic._exact import Exact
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

_AGES = (0, 3, 6, 9)
_PRICES = list(product((4, 6), (6, 10), (60, 100, 130), (70, 100, 150), (70, 100, 150)))
#: The age of the random part, and then the nodes left, the limit and the three costs.
GRID = [(age, *prices) for age in _AGES for prices in _PRICES]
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


class _Case(NamedTuple):
    nodes: Nodes
    second_stage: Floats
    #: The maximum discretisation, and each decision's cost on it.
    lives: list[Support]
    costs: list[tuple[float, Flags]]


@cache
def _case(shape: int, case: tuple[int, ...]) -> _Case:
    nodes = Nodes.of(assembly(shape, case))
    later, lives = second_stage(nodes), supports(nodes, None, "sup")
    return _Case(nodes, later, lives, first_stage_costs(nodes, later, lives))


@cache
def _errors(shape: int, method: str, points: int) -> dict[str, float]:
    errors, discarded = [], []
    for age in _AGES:
        few = discretize(Remaining(Weibull(shape, 9), age), 30, points, method=method)
        random = few.support.astype(np.intp), few.probabilities
        for prices in _PRICES:
            nodes, later, lives, full = _case(shape, (age, *prices))
            cost, replace = full[cheapest(first_stage_costs(nodes, later, [lives[0], random]))]
            errors.append(cost - min(least for least, _ in full))
            discarded.append(replace[1])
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
        nodes, _, _, costs = _case(setting["shape"], GRID[place])
        program = Exact(nodes)
        later = program.values[0].reshape(program.shape)
        true = {
            tuple(x): nodes.visit_cost + nodes.costs @ x + later[tuple(program.starts * ~x)]
            for _, x in costs
        }
        decisions = costs[cheapest(costs)][1], rollout(nodes, rng, None).replace
        excess = [true[tuple(x)] / min(true.values()) - 1 for x in decisions]
        rows.append([*excess, *(x[1] for x in decisions)])
    names = "two_stage_excess", "rollout_excess", "two_stage_replaces", "rollout_replaces"
    return dict(zip(names, np.array(rows, float).T, strict=True))
