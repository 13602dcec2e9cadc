"""Whether watching the condition is worth what it costs (Wu, section 2.7.3)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs, one_pair
from agerep._errors import InputError, warn
from agerep._results import Result, doubt, number, paragraph
from agerep._scalar_search import least_on_grid
from agerep._types import Floats
from agerep.age import AgePolicy, optimal_age
from agerep.condition._markov import MarkovSolver
from agerep.condition._model import HazardModel
from agerep.condition._periodic import TooManyInspectionsError, best_periodic
from agerep.condition._policy import (
    ConditionPolicy,
    markov_solver_for,
    optimal_continuous,
    optimal_periodic,
)

#: What to minimise, from an interval and its cost rate without that of the inspections.
_Total = Callable[[float, float], float]
_SHORTER = "Inspections more frequent than any that were tried might cost less."


@dataclass(frozen=True, eq=False)
class Monitoring(Result):
    """The three ways to watch a unit, with their costs of monitoring included.

    Attributes
    ----------
    best : {"none", "periodic", "continuous"}
    cost_rate : float
        That of the best.
    interval : float or None
        The best interval for inspections, whether or not they are best.
    cost_rates, policies : dict
        For each way.
    break_even_inspection_cost : float or None
        Inspections beat no monitoring while one costs less than this.
    break_even_continuous_cost_rate : float
        Continuous monitoring is best while it costs less than this.
    warnings : tuple of str
    """

    best: str
    cost_rate: float
    interval: float | None
    cost_rates: dict[str, float]
    policies: dict[str, AgePolicy | ConditionPolicy]
    break_even_inspection_cost: float | None
    break_even_continuous_cost_rate: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        names = {"none": "no monitoring", "continuous": "continuous monitoring"}
        names["periodic"] = f"inspecting every {number(self.interval or 0.0)}"
        lines = [f"Best: {names[self.best]}."]
        lines += [f"  {names[way]}: {number(cost)}" for way, cost in self.cost_rates.items()]
        if (even := self.break_even_inspection_cost) is not None:
            lines.append(f"Inspecting beats no monitoring at under {number(even, 4)} each time.")
        rate = number(self.break_even_continuous_cost_rate, 4)
        lines.append(f"Continuous monitoring is best at under {rate} per unit of age.")
        return paragraph(lines, self.warnings)


def compare_monitoring(
    model: HazardModel,
    costs: Costs,
    *,
    inspection_cost: float,
    continuous_cost_rate: float,
    intervals: ArrayLike | None = None,
) -> Monitoring:
    """Set no monitoring, periodic inspection and continuous monitoring side by side.

    Parameters
    ----------
    model : HazardModel
    costs : Costs
    inspection_cost : float
        Of one inspection. As in the paper, it adds ``inspection_cost/interval`` to the cost rate.
    continuous_cost_rate : float
        Per unit of age. For equipment bought once, it is the price times the rate of interest.
    intervals : array, optional
        The intervals to choose from. By default it searches from 3 mean lives down to 1/500 of
        the continuous policy's cycle, and warns if a still shorter one might be better.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.condition import HazardModel, MarkovProcess, compare_monitoring
    >>> from agerep.lifetime import Weibull
    >>> model = HazardModel(Weibull(2, 1), [1, 7.389, 54.6], MarkovProcess.birth([0.916] * 2))
    >>> costs = Costs(preventive=5, failure=30)
    >>> compare_monitoring(model, costs, inspection_cost=0.2, continuous_cost_rate=6).best
    'periodic'
    """
    each = check.scalar("inspection_cost", inspection_cost, check.NON_NEGATIVE)
    upkeep = check.scalar("continuous_cost_rate", continuous_cost_rate, check.NON_NEGATIVE)
    listed = None if intervals is None else check.vector("intervals", intervals, check.POSITIVE)
    watched = optimal_continuous(model, one_pair(costs))
    blind = optimal_age(model.lifetime(), costs)
    policies: dict[str, AgePolicy | ConditionPolicy] = {"none": blind}
    rates, interval, even = {"none": float(blind.cost_rate)}, None, None
    try:
        solver = markov_solver_for(model)
    except InputError as error:
        doubts: tuple[str, ...] = (f"Inspections are left out: {error}.",)
    else:
        bare, floor, none = periodic_costs(solver, costs), float(watched.cost_rate), rates["none"]
        gaps = _trial_intervals(solver, watched, blind) if listed is None else listed
        least = _least_searched if listed is None else _least_listed
        # Both are relative to no monitoring, so that the unit of money cannot matter.
        interval, sure = least(lambda gap, rate: (rate + each / gap) / none, bare, floor, gaps)
        widest, _ = least(lambda gap, rate: gap / gaps[0] * (rate / none - 1), bare, floor, gaps)
        policies["periodic"] = optimal_periodic(model, costs, interval=interval)
        rates["periodic"] = bare(interval) + each / interval
        even = max(widest * (none - bare(widest)), 0.0)
        doubts = doubt(not sure, _SHORTER)
    warn(doubts)
    warnings = (
        tuple(dict.fromkeys(sum((own.warnings for own in policies.values()), watched.warnings)))
        + doubts
    )
    margin = max(min(rates.values()) - float(watched.cost_rate), 0.0)
    policies["continuous"], rates["continuous"] = watched, float(watched.cost_rate) + upkeep
    best = next(way for way in rates if rates[way] <= min(rates.values()) * (1 + 1e-7))
    return Monitoring(best, rates[best], interval, rates, policies, even, margin, warnings)


def periodic_costs(solver: MarkovSolver, costs: Costs) -> Callable[[float], float]:
    """From an interval to its best cost rate, without that of the inspections."""
    return cache(lambda gap: best_periodic(solver, costs, gap).cost_rate(costs))


def _trial_intervals(solver: MarkovSolver, watched: ConditionPolicy, blind: AgePolicy) -> Floats:
    """Longest first. With the best age among them, inspecting can always match no monitoring."""
    low, high = 0.002 * float(watched.cycle_length), 3 * solver.never.length
    gaps = np.geomspace(low, high, min(math.ceil(9.5 * math.log(high / low)), 300))
    return np.union1d(gaps, min(float(blind.age), high))[::-1]


def _least_listed(
    total: _Total, bare: Callable[[float], float], floor: float, gaps: Floats
) -> tuple[float, bool]:
    return min(gaps.tolist(), key=lambda gap: total(gap, bare(gap))), True


def _least_searched(
    total: _Total, bare: Callable[[float], float], floor: float, gaps: Floats
) -> tuple[float, bool]:
    """The best interval, and whether all shorter than those tried are sure to be worse.

    Short intervals are slow to solve. None has a bare cost rate below `floor`, which mostly rules
    them out.
    """
    tried: list[float] = []
    lowest, sure = math.inf, False
    for gap in gaps.tolist():
        try:
            lowest = min(total(gap, bare(gap)), lowest)
        except TooManyInspectionsError:
            if tried:
                break
            raise
        tried.append(gap)
        if sure := total(gap, floor * (1 + 1e-7)) >= lowest:
            break
    return least_on_grid(lambda gap: total(gap, bare(gap)), np.sort(tried), 1e-4, 3), sure
