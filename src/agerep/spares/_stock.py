"""The stock level and the replacement policy, chosen together."""

import math
from dataclasses import dataclass
from functools import partial

from agerep import _arguments as check
from agerep._errors import InputError, warn
from agerep._results import Result, number, paragraph, percent, representable
from agerep._scalar_search import least_between, least_on_grid
from agerep._types import Floats
from agerep.condition import HazardModel
from agerep.condition._solver import Rule, Windows
from agerep.lifetime._life import Life
from agerep.spares._frontier import Frontier, LifeFrontier, ModelFrontier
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
        when = f", or from age {ages}{' by state' if len(self.ages) > 1 else ''}"
        when = when if any(self.windows) else " only"
        lines = [
            f"Keep {self.stock} spares. Replace at failure{when}.",
            f"Cost rate: {number(self.cost_rate)} for the fleet. "
            f"{percent(self.shortage_probability)} of replacements find the shelf empty.",
        ]
        return paragraph(lines, self.warnings)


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
    frontier = ModelFrontier(model) if isinstance(model, HazardModel) else LifeFrontier(model)
    rule = _cheapest(frontier, pool, fixed)
    total, level, shortage, in_process = pool._stocking(rule.length, rule.failing, fixed)
    representable(total)
    warnings = frontier.doubts(rule)
    warn(warnings)
    cycle = rule.length, rule.failing
    return StockPolicy(
        level, rule.ages, rule.windows, total, shortage, in_process, *cycle, warnings
    )


def _cheapest(frontier: Frontier, pool: Pool, fixed: int | None) -> Rule:
    never = frontier.rule_at(math.inf)
    ceiling = pool._stocking(never.length, never.failing, fixed).cost_rate
    representable(ceiling)
    if ceiling == 0:
        return never
    least_spent = pool.fleet_size * min(pool.new_cost, pool.remanufacture_cost)

    def price(rule: Rule, level: int | None = fixed) -> float:
        """Relative to running to failure, so that the unit of money cannot matter."""
        if least_spent > ceiling * rule.length * (1 + 1e-9):
            return math.inf  # and its vast demand would be slow to price
        return pool._stocking(rule.length, rule.failing, level).cost_rate / ceiling

    def cost(at: float, level: int | None = fixed) -> float:
        return price(frontier.rule_at(at), level)

    options = [min(frontier.grid.tolist(), key=cost)]
    if frontier.smooth:
        options.append(best := least_on_grid(cost, frontier.grid, 1e-8, 2))
        # Each stock level makes a dip of its own, and a neighbour's may be lower.
        rule = frontier.rule_at(best)
        found = pool._stocking(rule.length, rule.failing, fixed).stock
        for level in range(max(found - 2, 0), found + 3) if fixed is None else ():
            options.append(least_between(partial(cost, level=level), best / 1.5, best * 1.5, 1e-8))
    rules = [never, *map(frontier.rule_at, options)]
    least = min(map(price, rules))
    return frontier.polished(next(own for own in rules if price(own) <= least * (1 + 1e-12)), price)
