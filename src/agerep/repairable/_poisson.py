"""Repairs that leave a unit as old as it was (Svensson, Paper A, section 2.3)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._results import Result, number
from agerep._types import Floats, Indices, Values
from agerep.lifetime import Fit, Lifetimes, Weibull, fit
from agerep.lifetime._encoding import Steps
from agerep.lifetime._step_curve import StepCurve, locate
from agerep.repairable._model import RepairModel, in_terms_of_repairs
from agerep.repairable._records import Gaps, Repairs, checked_repairs


@dataclass(frozen=True, eq=False)
class MeanCumulative(Result):
    """The mean number of repairs a unit has had by each age. Call it with the ages.

    Beyond the last record it keeps its last value, which is then only a lower bound.

    Attributes
    ----------
    ages, mean, variance, at_risk : array
        At each age with a repair, and at the last record.
    """

    ages: Floats
    mean: Floats
    variance: Floats
    at_risk: Floats
    _curve: StepCurve = field(repr=False)

    def __call__(self, age: ArrayLike) -> Values:
        """Up to and including each age."""
        return unwrap(locate(self._curve._steps, age).look_up(self.mean, 0))

    def bounds(self, age: ArrayLike, level: float = 0.95) -> tuple[Values, Values]:
        """Confidence bounds, from the spread between units, which need not be Poisson processes."""
        at = locate(self._curve._steps, age)
        mean, error = at.look_up(self.mean, 0), np.sqrt(at.look_up(self.variance, 0))
        factor = np.exp(check.normal_score(level) * error / np.where(mean > 0, mean, 1))
        return unwrap(mean / factor), unwrap(mean * factor)

    def intensity(self, age: ArrayLike, bandwidth: ArrayLike | None = None) -> Values:
        """The rate of repairs, smoothed as `agerep.lifetime.KaplanMeier.smoothed_hazard` is."""
        return self._curve.smoothed_hazard(age, bandwidth)

    def __str__(self) -> str:
        low, high = (number(bound, 3) for bound in self.bounds(self.ages[-1]))
        return (
            f"By age {number(self.ages[-1])}, a unit has had {number(self.mean[-1], 3)} repairs on "
            f"average (95%: {low} to {high})."
        )


def mean_cumulative(repairs: Repairs) -> MeanCumulative:
    """Nelson's estimate (equation 5). A fault found at an inspection counts at its repair.

    Examples
    --------
    >>> from agerep.repairable import Repairs, mean_cumulative
    >>> mean_cumulative(Repairs(["a", "a"], [300, 450], ends={"a": 500, "b": 400}))([300, 500])
    array([0.5, 1.5])
    """
    unit, ends = checked_repairs(repairs).unit, repairs.ends
    ages, step = np.unique(np.append(repairs.age, ends.max()), return_inverse=True)
    step, size = step[:-1], len(ages)
    seen = np.searchsorted(ages, ends, side="right")

    def so_far(places: Indices, values: ArrayLike | None) -> Floats:
        return np.bincount(places, values, size + 1).cumsum(dtype=float)[:size]

    at_risk = len(ends) - so_far(seen, None)
    counts = np.bincount(step, minlength=size).astype(float)
    # A unit's error is its own Σ 1/at_risk, less the share that is expected while it is watched.
    expected, gain = np.cumsum(counts / at_risk**2), 1 / at_risk[step]
    totals = np.bincount(unit, gain, len(ends)).astype(float)
    own = gain.cumsum() - (totals.cumsum() - totals)[unit]
    squares = so_far(step, gain * (2 * own - gain)) - so_far(seen, totals**2)
    sums = so_far(step, gain) - so_far(seen, totals)
    variance = squares - 2 * expected * sums + at_risk * expected**2
    variance += so_far(seen, (totals - np.append(0, expected)[seen]) ** 2)
    # A unit that is watched alone shows no spread, so its repairs get the Poisson variance.
    variance = np.maximum(variance, 0) + np.cumsum(counts * (at_risk == 1))
    mean = np.cumsum(counts / at_risk)
    steps = Steps((), ages[None], np.exp(-mean)[None], np.array([size], np.intp))
    curve = StepCurve(ages, steps.survival[0], at_risk, counts, steps)
    return MeanCumulative(ages, mean, variance, at_risk, curve)


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerLaw(RepairModel):
    """A Poisson process with ``(age/scale)**shape`` repairs expected by each age."""

    shape: float
    scale: float
    _fit: Fit = field(repr=False)

    @property
    def distribution(self) -> Weibull:
        """The life to the first repair, which `agerep.age.optimal_minimal_repair` takes."""
        return Weibull(self.shape, self.scale)

    def __call__(self, age: ArrayLike) -> Values:
        """The expected repairs by each age."""
        return self.distribution.cumulative_hazard(age)

    def interval(self, parameter: str, level: float = 0.95) -> tuple[Values, Values]:
        """The profile-likelihood interval for "shape" or "scale"."""
        return self._fit.interval(parameter, level)

    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        return self.distribution, gaps.start

    def _wears_out(self, gap: Gaps) -> bool:
        return bool(self._fit._evidence.wears_out)

    def _lines(self) -> list[str]:
        law = f"(age/{number(self.scale)})^{number(self.shape)}"
        return [f"Repairs leave a unit as old as it was: {law} are expected by each age."]


def fit_power_law(repairs: Repairs) -> PowerLaw:
    """The most likely power-law Poisson process. A shape above 1 means ever more repairs."""
    return power_law(checked_repairs(repairs), repairs._gaps)


def power_law(repairs: Repairs, gaps: Gaps) -> PowerLaw:
    """On some of the gaps, whose repairs at one age may have been merged."""
    lives, tied = gaps.lifetimes(gaps.start), gaps.repairs > 1
    if tied.any():  # a further repair at one age is a failure with no time at risk
        ages = (gaps.start + gaps.length)[tied]
        lower, upper, entry = (np.append(c, ages) for c in (lives.time, lives.upper, lives.entry))
        count = np.append(lives.count, gaps.repairs[tied] - 1)
        lives = Lifetimes.between(lower, upper, entry=entry, count=count)
    with in_terms_of_repairs("a power law"):
        found = fit(lives)
    shape, scale = map(float, found.parameters.values())
    return PowerLaw(
        shape=shape,
        scale=scale,
        log_likelihood=float(found.log_likelihood),
        warnings=() if tied.any() else repairs._merged(),
        _repairs=repairs,
        _parameters=2,
        _fit=found,
    )


@dataclass(frozen=True, eq=False)
class Trend(Result):
    """Whether repairs come more often with age, if `statistic` is above 0, or less.

    Attributes
    ----------
    statistic, p_value : float
        Standard normal if there is no trend, and its two-sided chance.
    laplace : float
        The same for a Poisson process.
    """

    statistic: float
    p_value: float
    laplace: float

    def __str__(self) -> str:
        way = "more" if self.statistic > 0 else "less"
        verdict = (
            f"Repairs come {way} often with age"
            if self.p_value < 0.05
            else "No clear trend with age"
        )
        return f"{verdict} (p = {number(self.p_value, 2)})."


def trend_test(repairs: Repairs) -> Trend:
    """Laplace's test, made safe for gaps that are more or less regular than a Poisson process's.

    With ten or more repaired units it takes its variance from the spread between them. With fewer
    it is Lewis and Robinson's, which divides by the gaps' coefficient of variation, with an
    allowance for where each record stops.
    """
    longest, gaps = checked_repairs(repairs).ends.max(), repairs._gaps
    ages, ends = repairs.age / longest, repairs.ends[repairs.unit] / longest
    # A record that stops at a repair does not leave that repair's place to chance.
    free = ages < ends
    scores = np.bincount(repairs.unit, (ages - ends / 2) * free)
    poisson = math.sqrt((ends[free] ** 2).sum() / 12)
    if poisson == 0:
        return Trend(0.0, 1.0, 0.0)
    if np.count_nonzero(scores) >= 10:
        error = math.sqrt(scores @ scores)
    else:
        lengths = gaps.length[gaps.repairs > 0]
        lengths = lengths / lengths.max()
        variation = lengths.std(ddof=1) / lengths.mean() if len(lengths) > 2 else 1
        # Quite regular gaps still score from 0 to half the end, by where the record stops.
        stopped = (gaps.repairs == 0) & (gaps.length > 0) & (gaps.number > 0)
        edge = (repairs.ends[gaps.unit[stopped]] / longest).sum() / math.sqrt(12)
        error = math.hypot(poisson * variation, edge * max(1 - variation**2, 0))
    statistic = float(scores.sum() / max(error, 1e-6 * poisson))
    return Trend(statistic, math.erfc(abs(statistic) / math.sqrt(2)), float(scores.sum() / poisson))
