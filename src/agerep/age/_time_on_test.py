"""The total-time-on-test transform, and the cost ratios that each age is best for."""

import math
from dataclasses import dataclass

import numpy as np

from agerep._core.envelope import lower_envelope
from agerep._errors import InputError, warn
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats
from agerep.age._doubts import doubts_about, is_cut_off
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import Life, encode


@dataclass(frozen=True, eq=False)
class TimeOnTest(Result):
    """The points of a scaled total-time-on-test plot, from (0, 0) to (1, 1).

    A curve that bows above the diagonal shows wear-out, and one that sags below it early failures.

    Attributes
    ----------
    ages : array
    failed : array
        The share of units that have failed by each age.
    time_on_test : array
        The mean time in service up to each age, as a share of the mean life.
    """

    ages: Floats
    failed: Floats
    time_on_test: Floats

    def __str__(self) -> str:
        gap = self.time_on_test - self.failed
        return (
            f"Total time on test at {len(self.ages)} ages, between {number(gap.min(), 3)} and "
            f"{number(gap.max(), 3)} above the diagonal."
        )


@dataclass(frozen=True, eq=False)
class RatioRanges(Result):
    """`ages[i]` is best for ratios from `lower[i]` to `upper[i]`.

    The ratio is preventive/(failure − preventive), as in `Costs.from_ratio`. Where two ranges meet,
    both ages cost the same.
    """

    ages: Floats
    lower: Floats
    upper: Floats
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        lines = [
            f"Ratio {number(low, 4)} to {number(high, 4)}: replace at age {number(age)}."
            for age, low, high in zip(self.ages, self.lower, self.upper, strict=True)
        ]
        return paragraph(lines, self.warnings)


def total_time_on_test(life: Life) -> TimeOnTest:
    """Barlow and Campo's scaled transform: at each step of a curve, or at each percentile.

    Examples
    --------
    >>> from agerep.age import total_time_on_test
    >>> total_time_on_test([1, 4, 5]).time_on_test
    array([0. , 0.3, 0.9, 1. ])
    """
    encoded = _single(life, "life")
    if isinstance(encoded, Steps):
        ages, before, lengths = _stops(encoded)
        points = np.stack([ages, np.append(before[1:], 1.0), lengths])
        ages, failed, lengths = np.insert(points, 0, 0.0, axis=1)
    else:
        failed = np.linspace(0, 1, 101)
        ages = encoded.ages_at(np.append(-np.log1p(-failed[:-1]), math.inf))
        ages[0] = 0
        lengths = encoded.areas_to(ages)
        if lengths[-1] == math.inf:
            raise InputError("life has an infinite mean, so its time on test cannot be scaled")
    return TimeOnTest(ages, failed, lengths / lengths[-1])


def ratio_ranges(records: Life) -> RatioRanges:
    """Every age that is best for some costs, with the ratios for which it is (Frickenstein, I.A).

    It shows how well the costs need to be known. `records` is one sample, or its curve.

    Examples
    --------
    >>> from agerep.age import ratio_ranges
    >>> print(ratio_ranges([10, 20, 30]))
    Ratio 0 to 0.5: replace at age 10.
    Ratio 0.5 to 1.333: replace at age 20.
    Ratio 1.333 to inf: replace at age 30.
    Warning: The records show no clear wear-out: ...
    """
    steps = _single(records, "records")
    if isinstance(steps, Tree):
        raise InputError(
            "records is a distribution, whose best age moves with every change of ratio: give "
            "optimal_age an array of ratios with Costs.from_ratio"
        )
    ages, failed, lengths = _stops(steps)
    kept, starts = np.empty(len(ages), np.intp), np.empty(len(ages))
    count = lower_envelope(failed, lengths, kept, starts)
    warnings = doubts_about(0.0, steps.evidence) + doubt(
        is_cut_off(steps.evidence, ()),
        "Units were still running at the oldest record, so where that age is best, a later one or "
        "running to failure may be better.",
    )
    warn(warnings)
    lower = starts[:count].copy()
    return RatioRanges(ages[kept[:count]], lower, np.append(lower[1:], math.inf), warnings)


def _single(life: Life, name: str) -> Tree | Steps:
    encoded = encode(life, name)
    if encoded.shape:
        raise InputError(f"{name} is a batch of shape {encoded.shape}: give one at a time")
    return encoded


def _stops(steps: Steps) -> tuple[Floats, Floats, Floats]:
    """Each step's age, the share that fails before it, and the mean time in service up to it."""
    ages = steps.time[0, : steps.size[0]]
    alive = np.append(1.0, steps.survival[0, : len(ages) - 1])
    return ages, 1 - alive, np.cumsum(alive * np.diff(ages, prepend=0.0))
