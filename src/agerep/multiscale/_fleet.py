"""One limit in each scale for a fleet whose units are used at different rates (Diaz et al.)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import gather, run
from agerep._core.fleet_limits import FleetCosts
from agerep._costs import Costs
from agerep._errors import InputError, warn
from agerep._results import Result, cost_lines, paragraph, percent, representable, saving
from agerep._types import Floats, Truths, Values
from agerep.age._problem import Problem
from agerep.age._replacement import solve
from agerep.lifetime._encoding import Steps, either
from agerep.multiscale._rates import Continuous, Units, fleet_from
from agerep.multiscale._regions import Rectangle, combine, scale_names, whichever_first
from agerep.multiscale._scale import CombinedScale

#: A larger fleet is searched through a sample of this many, and then polished whole.
_MOST_SEARCHED = 512


@dataclass(frozen=True, eq=False)
class FleetLimits(Result):
    """Replace at failure, or when any scale reaches its limit.

    Attributes
    ----------
    limits : tuple
        One for each scale; inf for a limit that never binds.
    cost_rate, run_to_failure_cost_rate : float or array
        The fleet's mean, per unit of the scale `per`.
    single_limits, single_cost_rates : tuple
        The best limit in each scale if it were the only one, and what it would cost.
    saving_over_single : float or array
        Over the best limit in x alone.
    scale : CombinedScale
    saving, saving_is_upper_bound, warnings
        As in `agerep.age.AgePolicy`.
    """

    limits: tuple[Values, ...]
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    single_limits: tuple[Values, ...]
    single_cost_rates: tuple[Values, ...]
    saving_over_single: Values
    per: str
    scale: CombinedScale
    saving_is_upper_bound: Truths
    warnings: tuple[str, ...]

    def region(self) -> Rectangle:
        """The limits as a region."""
        return Rectangle(*self.limits)

    def _lines(self, names: Sequence[str] | None = None) -> list[str]:
        own = scale_names(len(self.limits))
        x, per = (names or own)[0], (names or own)[own.index(self.per)]
        costs = self.cost_rate, self.run_to_failure_cost_rate, self.saving
        return [
            whichever_first(self.limits, names or [f"in {name}" for name in own]),
            *cost_lines(*costs, self.saving_is_upper_bound, f"unit of {per}"),
            f"Saving over the best limit in {x} alone: {percent(self.saving_over_single)}.",
        ]

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


class _Terms(NamedTuple):
    """As _core/fleet_limits.pyx describes."""

    shifts: Floats
    weights: Floats


@dataclass(frozen=True)
class _Fleet:
    scale: CombinedScale
    rates: Units | Continuous
    per: int

    @classmethod
    def checked(cls, scale: Any, rates: Any, shares: ArrayLike | None, per: str) -> "_Fleet":
        if not isinstance(scale, CombinedScale):
            raise InputError(f"scale is {scale!r:.60}: it must be a CombinedScale, or fit_scale's")
        names = scale_names(len(scale.weights))
        fleet = fleet_from(rates, shares, len(names))
        return cls(scale, fleet, names.index(check.choice("per", per, names)))

    def terms(self, limits: Floats | None = None) -> _Terms:
        """For a distribution of rates, these are accurate near the log `limits`."""
        units = self.rates
        if isinstance(units, Continuous):
            if limits is None or np.isinf(limits).any():
                units = units.units()
            else:
                units = units.units(math.exp(limits[1] - limits[0]))
        speeds = combine(units.rays, self.scale.weights, self.scale.form)
        if not speeds.any():
            raise InputError("rates are all 0 in the scales that age the part")
        # A unit that does not age still pays for each planned replacement.
        speeds = np.maximum(speeds, 1e-13 * speeds.max())
        with np.errstate(divide="ignore"):
            paces = speeds[:, None] / units.rays
        weights = units.shares * paces[:, self.per]
        endless = (
            isinstance(self.rates, Continuous) and weights[[0, -1]].sum() > 1e-4 * weights.sum()
        )
        if endless or not np.isfinite(weights).all():
            raise InputError(
                f"the cost per unit of {scale_names(self.per + 1)[-1]} is infinite, as some units "
                "age with next to none of it: take the cost per unit of another scale"
            )
        return _Terms(np.log(paces), weights)


def optimal_fleet_limits(
    scale: CombinedScale,
    rates: Any,
    costs: Costs,
    *,
    shares: ArrayLike | None = None,
    per: str = "x",
    workers: int = 1,
) -> FleetLimits:
    """The limits with the lowest mean cost rate over a fleet (Diaz et al., equations 17 to 25).

    Parameters
    ----------
    scale : CombinedScale
    rates : array or distribution
        The y/x of each unit or group. With more scales, one column for each after x.
    costs : Costs
        Downtimes give the limits with the least downtime.
    shares : array, optional
        How many units have each rate.
    per : {"x", "y", "z"}
        The scale that the cost rate is per unit of. It changes the best limits.
    workers : int
        Threads for a batch of lives or costs; -1 for all.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.lifetime import Weibull
    >>> from agerep.multiscale import CombinedScale, optimal_fleet_limits
    >>> scale, costs = CombinedScale([1, 0.8], Weibull(4.8, 35)), Costs(preventive=1, failure=4)
    >>> rates, trucks = [0.5, 0.9, 1.3, 1.7, 2.1], [11, 24, 37, 51, 32]
    >>> print(optimal_fleet_limits(scale, rates, costs, shares=trucks))
    Replace at 12.874 in x or 14.999 in y, whichever comes first, or at failure.
    ...
    """
    fleet = _Fleet.checked(scale, rates, shares, per)
    problem, count = Problem.checked(scale.life, costs, 0, workers), len(scale.weights)
    each, terms = solve(problem), fleet.terms()
    never = each.run_to_failure_cost_rate * float(terms.weights.sum())
    out = np.full((math.prod(problem.batch), 3 * count + 1), math.inf)
    out[:, 2 * count :] = np.reshape(never, (-1, 1))

    def fill(start: int, stop: int) -> None:
        for row in range(start, stop):
            age = float(np.ravel(each.age)[row])
            if math.isnan(age):
                out[row] = math.nan
            elif age < math.inf:
                out[row] = _search(fleet, terms, problem.member(row), age)

    run(fill, len(out), workers)
    *found, cost = gather(np.ascontiguousarray(out.T), problem.batch)
    representable(cost)
    limits, alone, prices = (tuple(found[k * count : (k + 1) * count]) for k in range(3))
    warnings = each.warnings + getattr(scale, "warnings", ())
    warn(warnings)
    savings = saving(cost, never), alone, prices, saving(cost, prices[0])
    return FleetLimits(
        limits, cost, never, *savings, per, scale, each.saving_is_upper_bound, warnings
    )


def fleet_cost_rate(
    scale: CombinedScale,
    rates: Any,
    costs: Costs,
    limits: ArrayLike,
    *,
    shares: ArrayLike | None = None,
    per: str = "x",
) -> Values:
    """What `optimal_fleet_limits` minimises, for any one set of limits, such as a manual's."""
    fleet = _Fleet.checked(scale, rates, shares, per)
    given = np.log(check.vector("limits", limits, check.POSITIVE_LIMIT))
    check.same_length("limits", given.shape, "the scale's weights", scale.weights.shape)
    shifts, weights = fleet.terms(given)
    problem = Problem.checked(scale.life, costs, 0, 1)
    ages = np.exp((given + shifts).min(axis=1)).reshape(-1, *(1,) * len(problem.batch))
    total: Values = np.tensordot(weights, problem.cost_rate(ages), 1)
    return total if problem.batch else float(total)


def _search(fleet: _Fleet, terms: _Terms, problem: Problem, age: float) -> list[float]:
    """The limits, each scale's limit alone, those limits' costs, and the cost."""
    prices = float(problem.costs.preventive), float(problem.costs.failure)
    kernel, count = FleetCosts(either(problem.life, ()), *prices), terms.shifts.shape[1]
    most = 48 if isinstance(fleet.rates, Continuous) else _MOST_SEARCHED
    sample = _thinned(terms, most)
    work = 2e7 if isinstance(problem.life, Steps) else 1.5e3 * 100 ** (count - 2)
    budget = int(np.clip(work / len(sample.weights), 300 * (count - 1) ** 2, 2e5))

    def best_in(scales: list[int]) -> tuple[float, Floats]:
        """The cost and log limits, with no limit in the other scales."""

        def columns(terms: _Terms) -> _Terms:
            return _Terms(np.ascontiguousarray(terms.shifts[:, scales]), terms.weights)

        limits, own = np.full(count, math.inf), np.full(len(scales), math.log(age))
        kernel.search(*columns(sample), own, budget if scales[1:] else budget // 8)
        kernel.polish(*columns(terms), own, 0.02)
        # On records, the search stops at the very edge of what counts as reaching a failure.
        limits[scales], exact = own - 3e-12, terms
        for _ in range(3 if scales[1:] and isinstance(fleet.rates, Continuous) else 0):
            exact = fleet.terms(limits)
            kernel.polish(*exact, limits, 1e-3)
        cost = kernel.price(*exact, limits)
        for k in reversed(scales):
            without = np.where(np.arange(count) == k, math.inf, limits)
            if (other := kernel.price(*exact, without)) <= cost * (1 + 1e-10):
                cost, limits = other, without
        return cost, limits

    singles = [best_in([k]) for k in range(count)]
    options = [singles[fleet.per], *singles, best_in(list(range(count)))]
    least = min(cost for cost, _ in options)
    cost, limits = next(option for option in options if option[0] <= least * (1 + 1e-10))
    alone = [own[k] for k, (_, own) in enumerate(singles)]
    return [*np.exp([*limits, *alone]), *(price for price, _ in singles), cost]


def _thinned(terms: _Terms, most: int) -> _Terms:
    """Neighbours by rate give their weight to the one in their middle.

    Half of the cuts are by weight and half by rate, so that a few odd units keep their say.
    """
    if len(terms.weights) <= most:
        return terms
    slopes = np.clip(terms.shifts[:, 0] - terms.shifts[:, 1], -700, 700)
    order = np.argsort(slopes, kind="stable")
    weights, slopes = terms.weights[order], slopes[order]
    reached = np.cumsum(weights)
    by_weight = np.searchsorted(reached, reached[-1] * np.arange(most // 2) / (most // 2))
    low, high = slopes[np.searchsorted(reached, reached[-1] * np.array([1e-4, 1 - 1e-4]))]
    starts = np.union1d(by_weight, np.searchsorted(slopes, np.linspace(low, high, most // 2)))
    starts = starts[starts < len(order)]
    totals = np.add.reduceat(weights, starts)
    middles = np.searchsorted(reached, reached[starts] - weights[starts] + totals / 2)
    return _Terms(terms.shifts[order[np.minimum(middles, len(order) - 1)]], totals)
