"""The composite policy for any lives and any number of scales.

In log ages u, a policy is sensible if u[i] ≤ u[j] + slack[i, j] for every pair of paths. Let one
variable for each candidate age say whether the policy reaches it. Each constraint is then "this one
implies that one", so the linear program has a whole solution. On records, a best policy lies among
the candidates. On a distribution they are a grid, and SLSQP finishes from the best.
"""

import math
from typing import Any

import numpy as np

from agerep._highs import call_highs
from agerep._types import Floats, Indices
from agerep.age._problem import Problem
from agerep.lifetime._encoding import Steps

_ROUNDING = 1e-12


def _slack_between(slopes: Floats) -> Floats:
    """From slopes [path, scale after x]: no kept unit may pass a replaced one in every scale."""
    logs = np.log(slopes)
    return np.asarray((logs[None] - logs[:, None]).max(axis=-1, initial=0))


def lowered(ages: Floats, slopes: Floats) -> Floats:
    """The latest sensible policy at or below ages [..., path]."""
    stretch = np.maximum((slopes[None] / slopes[:, None]).max(axis=-1), 1)
    least = (ages[..., None, :] * stretch).min(axis=-1)
    return np.where(least * (1 + _ROUNDING) < ages, least, ages)


def best_ages(paths: list[Problem], slopes: Floats, weights: Floats) -> Floats:
    """For problems that are not batches, and whose own best ages are not a sensible policy."""

    def costs(ages: Floats) -> Floats:
        return weights * [p.cost_rate(np.array(age)) for p, age in zip(paths, ages, strict=True)]

    own = np.array([path.optimum()[0] for path in paths])
    cautious = lowered(own, slopes)
    floor, slack = costs(own), _slack_between(slopes)
    spare = (costs(cautious).sum() - floor.sum()) + 1e-10 * floor.sum()
    marks = [_marks(path, age, len(paths)) for path, age in zip(paths, own, strict=True)]
    smooth = any(not isinstance(path.life, Steps) for path in paths)
    ages, prices = [], []
    for i, path in enumerate(paths):
        shifts = [slack[i], -slack[:, i]] if smooth else [slack[i]]
        shifted = [m * math.exp(s[j]) for s in shifts for j, m in enumerate(marks)]
        grid = np.unique(np.concatenate([*shifted, [cautious[i], math.inf]]))
        price = weights[i] * np.asarray(path.cost_rate(grid * (1 - _ROUNDING))) - floor[i]
        # An age that alone wastes more than the cautious policy does cannot be part of the best.
        ages.append(grid[price <= spare])
        prices.append(price[price <= spare] * (1e6 / spare))
    found = _cheapest_closure(ages, prices, slack)
    for i, path in enumerate(paths):
        if isinstance(path.life, Steps):
            near = marks[i][np.abs(marks[i] / found[i] - 1) < 4 * _ROUNDING]
            found[i] = near[0] if len(near) else found[i]
    options = [found, cautious]
    if smooth and np.isfinite(found).all():
        options.insert(0, lowered(_polished(paths, weights, slack, found), slopes))
    return min(options, key=lambda option: float(costs(option).sum()))


def _marks(path: Problem, best: float, count: int) -> Floats:
    life = path.life
    if isinstance(life, Steps):
        steps = life.time[0, : life.size[0]]
        return np.asarray(steps[steps > 0])
    ages = life.ages_at(np.geomspace(1e-4, 12, max(240 // count, 16)))
    return np.append(ages[(ages > 0) & (ages < math.inf)], best)


def _cheapest_closure(ages: list[Floats], prices: list[Floats], slack: Floats) -> Floats:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    starts = np.cumsum([0, *map(len, ages)])
    bounds = np.tile([0.0, 1.0], (starts[-1], 1))
    bounds[starts[:-1], 0] = 1
    causes: list[Indices] = []
    effects: list[Indices] = []
    for i, j in np.ndindex(slack.shape):
        own = starts[i] + np.arange(len(ages[i]))
        between = np.delete(slack[i] + slack[:, j], [i, j])
        if i == j:
            causes, effects = [*causes, own[1:]], [*effects, own[:-1]]
        elif not (between <= slack[i, j] + 1e-15).any():
            needed = np.searchsorted(ages[j], ages[i] * math.exp(-slack[i, j]) * (1 - _ROUNDING))
            bounds[own[needed == len(ages[j])], 1] = 0
            first = (np.diff(needed, prepend=0) > 0) & (needed < len(ages[j]))
            causes, effects = [*causes, own[first]], [*effects, starts[j] + needed[first]]
    columns = np.concatenate(causes + effects)
    size = len(columns) // 2
    links = coo_array(
        (np.repeat([1.0, -1.0], size), (np.tile(np.arange(size), 2), columns)), (size, starts[-1])
    )
    steps = np.concatenate([np.diff(price, prepend=0) for price in prices])
    terms: dict[str, Any] = {"A_ub": links, "b_ub": np.zeros(size), "bounds": bounds}
    reached = np.asarray(call_highs(lambda: linprog(steps, method="highs-ds", **terms)).x)
    assert reached is not None, "the cautious policy is among the candidates"
    counts = np.add.reduceat(reached, starts[:-1]).round().astype(int)
    return np.array([own[count - 1] for own, count in zip(ages, counts, strict=True)])


def _polished(paths: list[Problem], weights: Floats, slack: Floats, ages: Floats) -> Floats:
    from scipy.optimize import LinearConstraint, minimize

    step, bounds = 1e-5, []
    for path, age in zip(paths, ages, strict=True):
        low, high = -5.0, 5.0
        if isinstance(path.life, Steps):  # stay between the same two failures
            edges = _marks(path, age, 1) / age
            low = min(math.log(edges[edges < 1].max(initial=1e-2)) + 3 * step, 0)
            high = math.log(edges[edges >= 1].min(initial=1e2))
        bounds.append((low, high))

    def cost(u: Floats) -> tuple[float, Floats]:
        near = ages[:, None] * np.exp(u[:, None] - step * np.arange(3) - _ROUNDING)
        table = np.array([p.cost_rate(row) for p, row in zip(paths, near, strict=True)])
        table *= weights[:, None] / unit
        return table[:, 0].sum(), table @ [1.5, -2, 0.5] / step

    unit, start = 1.0, np.zeros(len(ages))
    unit = cost(start)[0]
    i, j = np.nonzero(~np.eye(len(ages), dtype=bool))
    axes = np.eye(len(ages))
    room = LinearConstraint(axes[i] - axes[j], ub=slack[i, j] - np.log(ages[i] / ages[j]))
    best = minimize(
        cost, start, jac=True, method="SLSQP", bounds=bounds, constraints=room, tol=1e-15
    )
    return np.asarray(ages * np.exp(best.x))
