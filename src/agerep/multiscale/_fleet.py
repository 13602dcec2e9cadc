"""One limit in each scale for a fleet whose units are used at different rates (Diaz et al.)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import gather, run, unwrap
from agerep._core.fleet_limits import FleetCosts
from agerep._costs import Costs
from agerep._errors import InputError, warn
from agerep._results import Result, cost_lines, paragraph, percent, representable, saving
from agerep._types import Floats, Truths, Values
from agerep.age._problem import Problem
from agerep.age._replacement import solve
from agerep.lifetime._encoding import Steps, either
from agerep.lifetime._watch import DUE
from agerep.multiscale._rates import Continuous, Units, fleet_from
from agerep.multiscale._regions import Rectangle, combine, scale_names, whichever_first
from agerep.multiscale._scale import CombinedScale

#: A larger fleet is searched through a sample of this many, and then polished whole.
_MOST_SEARCHED = 512
#: Panels for a distribution of rates, where the life is a step curve and so the cost has jumps.
_PANELS_FOR_STEPS = 4096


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

    def only(self, scale: int) -> "_Terms":
        return _Terms(self.shifts[:, scale : scale + 1].copy(), self.weights)


class _Fleet(NamedTuple):
    scale: CombinedScale
    rates: Units | Continuous
    per: int
    problem: Problem

    @classmethod
    def checked(
        cls, scale: Any, rates: Any, costs: Costs, shares: ArrayLike | None, per: str, workers: int
    ) -> "_Fleet":
        if not isinstance(scale, CombinedScale):
            raise InputError(f"scale is {scale!r:.60}: it must be a CombinedScale, or fit_scale's")
        names = scale_names(len(scale.weights))
        return cls(
            scale,
            fleet_from(rates, shares, len(names)),
            names.index(check.choice("per", per, names)),
            Problem.checked(scale.life, costs, 0, workers),
        )

    @property
    def in_steps(self) -> bool:
        return isinstance(self.problem.life, Steps)

    def terms(self, limits: Floats | None = None) -> _Terms:
        """For a distribution of rates, these are accurate near the log `limits`."""
        units = self.rates
        if isinstance(units, Continuous):
            kink = None
            if limits is not None and np.isfinite(limits).all():
                kink = math.exp(min(limits[1] - limits[0], 700))
            units = units.units(kink, _PANELS_FOR_STEPS if self.in_steps else 0)
        speeds = combine(units.rays, self.scale.weights, self.scale.form)
        if not (fastest := speeds.max()):
            raise InputError("rates are all 0 in the scales that age the part")
        # A unit that does not age still pays for each planned replacement.
        speeds = np.maximum(speeds, 1e-13 * fastest)
        with np.errstate(divide="ignore"):
            paces = speeds[:, None] / units.rays
        weights = units.shares * paces[:, self.per]
        tails = weights[0] + weights[-1] if isinstance(self.rates, Continuous) else 0
        if not tails * 1e4 <= weights.sum() < math.inf:
            raise InputError(
                f"the cost per unit of {scale_names(self.per + 1)[-1]} is infinite, or rests on "
                "rare units that have next to none of it: take the cost per unit of another scale"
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
    fleet = _Fleet.checked(scale, rates, costs, shares, per, workers)
    problem, count = fleet.problem, len(scale.weights)
    each, terms = solve(problem), fleet.terms()
    never = each.run_to_failure_cost_rate * float(terms.weights.sum())
    ages = np.ravel(each.age).tolist()
    out = np.full((len(ages), 3 * count + 1), math.inf)
    out[:, 2 * count :] = np.reshape(never, (-1, 1))

    def fill(start: int, stop: int) -> None:
        for row in range(start, stop):
            if math.isnan(ages[row]):
                out[row] = math.nan
            elif ages[row] < math.inf:
                out[row] = _Search(fleet, terms, problem.member(row), ages[row]).answer()

    run(fill, len(out), workers)
    *found, cost = gather(np.ascontiguousarray(out.T), problem.batch)
    representable(cost)
    limits, alone, prices = (tuple(found[k * count : (k + 1) * count]) for k in range(3))
    warnings = each.warnings + fleet.rates.doubts + getattr(scale, "warnings", ())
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
    fleet = _Fleet.checked(scale, rates, costs, shares, per, 1)
    given = np.log(check.vector("limits", limits, check.POSITIVE_LIMIT))
    check.same_length("limits", given.shape, "the scale's weights", scale.weights.shape)
    warn(fleet.rates.doubts)
    shifts, weights = fleet.terms(given)
    batch = fleet.problem.batch
    # Rounding must not carry a unit past a failure that lies exactly at its limit.
    ages = np.exp((given + shifts).min(axis=1)) * (DUE if fleet.in_steps else 1)
    each = fleet.problem.cost_rate(ages.reshape(-1, *(1,) * len(batch)))
    return unwrap(np.tensordot(weights, each, 1))


class _Option(NamedTuple):
    cost: float
    log_limits: Floats


class _Search:
    """For one life and one pair of costs, whose best combined age is `age`."""

    def __init__(self, fleet: _Fleet, terms: _Terms, problem: Problem, age: float) -> None:
        prices = float(problem.costs.preventive), float(problem.costs.failure)
        self.kernel = FleetCosts(either(problem.life, ()), *prices)
        self.fleet, self.terms, self.start = fleet, terms, math.log(age)
        self.count = count = terms.shifts.shape[1]
        self.has_kink = isinstance(fleet.rates, Continuous) and not fleet.in_steps
        self.sample = _thinned(terms, 48 if self.has_kink else _MOST_SEARCHED)
        work = 2e7 if fleet.in_steps else 1.5e3 * 100 ** (count - 2)
        self.budget = int(min(max(work / len(self.sample.weights), 300 * (count - 1) ** 2), 2e5))

    def answer(self) -> list[float]:
        """The limits, each scale's limit alone, those limits' costs, and the cost."""
        singles = [self._alone(k) for k in range(self.count)]
        options = [singles[self.fleet.per], *singles, self._together()]
        least = min(option.cost for option in options)
        best = next(option for option in options if option.cost <= least * (1 + 1e-10))
        logs = [*best.log_limits, *(single.log_limits[k] for k, single in enumerate(singles))]
        return [*map(math.exp, logs), *(single.cost for single in singles), best.cost]

    def _alone(self, scale: int) -> _Option:
        limits = np.full(self.count, math.inf)
        own = self._best(self.sample.only(scale), self.terms.only(scale), self.budget // 8)
        limits[scale] = own[0]
        return self._without_idle_limits(self.terms, limits)

    def _together(self) -> _Option:
        limits, terms = self._best(self.sample, self.terms, self.budget), self.terms
        # The quadrature follows the rate at which a unit reaches both limits at once.
        for _ in range(3 if self.has_kink else 0):
            terms, kink = self.fleet.terms(limits), limits[1] - limits[0]
            self.kernel.polish(*terms, limits, 1e-3)
            if abs(limits[1] - limits[0] - kink) < 1e-7:
                break
        return self._without_idle_limits(terms, limits)

    def _best(self, sample: _Terms, whole: _Terms, budget: int) -> Floats:
        limits = np.full(whole.shifts.shape[1], self.start)
        self.kernel.search(*sample, limits, budget)
        self.kernel.polish(*whole, limits, 0.02)
        # On records, the search stops at the very edge of what counts as reaching a failure.
        limits -= 3e-12
        return limits

    def _without_idle_limits(self, terms: _Terms, limits: Floats) -> _Option:
        cost = self.kernel.price(*terms, limits)
        for k in reversed(range(self.count)):
            if (kept := limits[k]) < math.inf:
                limits[k] = math.inf
                if (other := self.kernel.price(*terms, limits)) <= cost * (1 + 1e-10):
                    cost = other
                else:
                    limits[k] = kept
        return _Option(cost, limits)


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
