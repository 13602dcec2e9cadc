"""The stock level and the replacement policy, chosen together."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._errors import InputError, warn
from agerep._results import Result, doubt, number, paragraph, percent, representable
from agerep._scalar_search import least_between, least_on_grid
from agerep._types import Floats
from agerep.age._doubts import doubts_about
from agerep.age._problem import Problem
from agerep.condition import HazardModel
from agerep.condition._policy import WINDOWED
from agerep.condition._solver import Rule, Windows, thresholds
from agerep.lifetime._encoding import Steps
from agerep.lifetime._life import Life
from agerep.spares._pool import Pool


@dataclass(frozen=True, eq=False)
class StockPolicy(Result):
    """Keep `stock` spares, on the shelf or being remanufactured, and replace at `ages`.

    Attributes
    ----------
    stock : int
    ages, windows
        As in `agerep.condition.ConditionPolicy`. A plain life has one state.
    cost_rate : float
        For the whole fleet.
    shortage_probability : float
        The share of replacements that find the shelf empty.
    in_process : float
        The mean number being remanufactured.
    cycle_length, failure_probability, warnings
        As in `agerep.age.AgePolicy`.
    """

    stock: int
    ages: Floats
    windows: Windows
    cost_rate: float
    shortage_probability: float
    in_process: float
    cycle_length: float
    failure_probability: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        ages = ", ".join(map(number, self.ages.tolist()))
        lines = [
            f"Keep {self.stock} spares. Replace at failure, or from age {ages}"
            + (" by state." if len(self.ages) > 1 else "."),
            f"Cost rate: {number(self.cost_rate)} for the fleet. "
            f"{percent(self.shortage_probability)} of replacements find the shelf empty.",
        ]
        return paragraph(lines, self.warnings)


class _Frontier(NamedTuple):
    """The rules with the fewest failures for their cycle length, along one number."""

    rule_at: Callable[[float], Rule]
    grid: Floats
    smooth: bool
    doubts: Callable[[Rule], tuple[str, ...]]


def optimal_stock(
    model: HazardModel | Life, pool: Pool, *, stock: int | None = None
) -> StockPolicy:
    """The cheapest base stock and replacement ages together (Wu, equations 4.43 and 4.55).

    The cost depends on the policy only through its cycle length and failure probability, so the
    search runs along the control limits. Demand is taken as Poisson, which suits a large fleet.

    Parameters
    ----------
    model : HazardModel or life
        A hazard model's state is watched all the time.
    pool : Pool
    stock : int, optional
        Hold the stock at this level, and choose only the ages.

    Examples
    --------
    >>> from agerep.lifetime import Weibull
    >>> from agerep.spares import Pool, optimal_stock
    >>> pool = Pool(fleet_size=10, new_cost=15, remanufacture_cost=5, remanufacture_time=0.2,
    ...             failure_surcharge=25, ready_holding=1.5, process_holding=1)
    >>> optimal_stock(Weibull(2, 1), pool).stock
    10
    """
    if not isinstance(pool, Pool):
        raise InputError(f"pool is {pool!r:.60}: it must be a Pool")
    fixed = None if stock is None else check.whole_number("stock", stock, 0)
    if fixed is None and pool.ready_holding == 0:
        raise InputError("ready_holding is 0, so more stock is always better: give stock")
    frontier = _of_model(model) if isinstance(model, HazardModel) else _of_life(model)
    rule_at = cache(frontier.rule_at)
    ceiling = pool._stocking(*rule_at(math.inf)[1:], fixed).cost_rate * (1 + 1e-9)
    cheapest = pool.fleet_size * min(pool.new_cost, pool.remanufacture_cost)

    def cost(at: float, level: int | None = fixed) -> float:
        if cheapest > ceiling * rule_at(at).length:
            return math.inf  # and its vast demand would be slow to price
        return pool._stocking(*rule_at(at)[1:], level).cost_rate

    options = [math.inf, min(frontier.grid.tolist(), key=cost)]
    if frontier.smooth:
        options.append(best := least_on_grid(cost, frontier.grid, 1e-8, 2))
        # Each stock level makes a dip of its own, and a neighbour's may be lower.
        found = pool._stocking(*rule_at(best)[1:], fixed).stock
        for level in range(max(found - 2, 0), found + 3) if fixed is None else ():
            near = least_between(lambda at: cost(at, level), best / 1.5, best * 1.5, 1e-8)  # noqa: B023
            options.append(near)
    least = min(map(cost, options))
    rule = rule_at(next(at for at in options if cost(at) <= least + 1e-12 * abs(least)))
    total, level, shortage, in_process = pool._stocking(*rule[1:], fixed)
    representable(total)
    warnings = frontier.doubts(rule)
    warn(warnings)
    cycle = rule.length, rule.failing
    return StockPolicy(
        level, rule.ages, rule.windows, total, shortage, in_process, *cycle, warnings
    )


def _of_model(model: HazardModel) -> _Frontier:
    solver = model._solver()

    def rule_at(limit: float) -> Rule:
        return solver.never if limit == math.inf else solver.at_limit(limit)

    def doubts(rule: Rule) -> tuple[str, ...]:
        return solver.warnings + doubt(rule.windows != thresholds(rule.ages), WINDOWED)

    return _Frontier(rule_at, np.geomspace(1e-5, 100, 50) / solver.never.length, True, doubts)


def _of_life(life: Life) -> _Frontier:
    even = Problem.checked(life, Costs(preventive=1, failure=1), 0, 1)
    if even.batch:
        raise InputError(f"model is a batch of shape {even.batch}: give one life")
    failures = even._replace(costs=Costs(preventive=1e-300, failure=1))

    def rule_at(age: float) -> Rule:
        renewals, failing = (float(p.cost_rate(np.array(age))) for p in (even, failures))
        cycle = (1 / renewals, failing / renewals) if renewals else (math.inf, 1.0)
        return Rule(thresholds(np.array([age])), *cycle)

    if isinstance(even.life, Steps):
        grid = even.life.time[0, : even.life.size[0]]
    else:
        grid = np.unique(even.life.ages_at(np.geomspace(1e-9, 25, 200)))
    return _Frontier(
        rule_at,
        grid[(grid > 0) & (grid < math.inf)],
        not isinstance(even.life, Steps),
        lambda rule: doubts_about(float(rule.ages[0]), even.life.evidence),
    )
