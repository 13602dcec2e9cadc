"""Turnbull's estimator, for failures known only between two ages."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from agerep._batch import gather, run, unwrap
from agerep._core import turnbull as kernel
from agerep._errors import warn
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Values
from agerep.lifetime._encoding import EARLY_EXTINCTION, Evidence, Steps
from agerep.lifetime._estimation import Model
from agerep.lifetime._kaplan_meier import unwatched_doubt
from agerep.lifetime._models import WEIBULL
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes
from agerep.lifetime._step_curve import locate


@dataclass(frozen=True, eq=False)
class Turnbull(Result):
    """A survival curve that falls within certain intervals, and ends at the last record.

    The records do not say where in an interval it falls. As a `life`, it falls just after the
    start, which is the cautious choice. In a batch, shorter curves repeat their last entry.

    Attributes
    ----------
    lower, upper : array
        The ends of the intervals. They are equal for an exact failure.
    survival : array
        The probability of surviving past each.
    warnings : tuple of str
    """

    lower: Floats
    upper: Floats
    survival: Floats
    warnings: tuple[str, ...]
    _curve: Steps = field(repr=False)
    _records: Lifetimes = field(repr=False)

    def sf(self, t: ArrayLike) -> Values:
        """The probability of surviving past age `t`.

        It is drawn straight within an interval, and is 0 beyond the last record.
        """
        at = locate(self._curve, t)
        lower, upper = at.look_up(self.lower, 0), at.look_up(self.upper, 0)
        after = at.look_up(self.survival, 1)
        before = at.look_up(np.insert(self.survival, 0, 1.0, axis=-1), 1)
        inside = (at.taken > 0) & (at.ages < upper)
        left = np.where(inside, upper - at.ages, 0) / np.where(inside, upper - lower, 1)
        beyond = at.ages > self.upper[..., -1]
        return unwrap(np.where(beyond, 0.0, after + left * (before - after)))

    @cached_property
    def _steps(self) -> Steps:
        weibull = Model(self._records, WEIBULL, WEIBULL.held(None), WEIBULL.form).estimate(1)
        doubts = self.warnings + doubt(
            np.asarray((self.upper > self.lower).any(axis=-1)),
            "Failures are known only between inspections, and each is taken to come just after "
            "the earlier one. That overstates every cost rate; a fitted family does not.",
        )
        oldest, running = unwrap(self.lower[..., -1]), self.survival[..., -1] > 0
        cut_off = running if running.ndim else bool(running)
        evidence = Evidence(oldest, weibull.shape_clearly_above_one(), cut_off, doubts)
        return self._curve._replace(evidence=evidence)

    def __str__(self) -> str:
        last = f"age {number(self.upper[..., -1])}: {number(self.survival[..., -1], 3)}"
        return paragraph(["Turnbull curve.", f"Survival at its end, {last}."], self.warnings)


def turnbull(records: Records, *, workers: int = 1) -> Turnbull:
    """The most likely survival curve for any mix of censoring, entry ages and counts.

    On exact and running records it is the Kaplan-Meier curve.

    Examples
    --------
    >>> from math import inf
    >>> from agerep import Lifetimes
    >>> from agerep.lifetime import turnbull
    >>> found = Lifetimes.between([0, 10, 0, 20], [10, inf, 20, inf], count=[1, 9, 4, 6])
    >>> turnbull(found).sf([10, 20]).round(6)
    array([0.9, 0.6])
    """
    curve = estimate_curve(as_lifetimes(records), workers)
    warn(curve.warnings)
    return curve


def estimate_curve(lifetimes: Lifetimes, workers: int) -> Turnbull:
    """The curve, with its warnings kept but not issued."""
    shape, rows = lifetimes.batch_shape, math.prod(lifetimes.batch_shape)
    table, size = np.empty((3, rows, len(lifetimes) + 1)), np.empty(rows, np.intp)
    flags = np.empty((2, rows))
    run(kernel.turnbull, rows, workers, lifetimes._columns(), table, size, flags)
    table = np.ascontiguousarray(table[:, :, : size.max()])
    table.setflags(write=False)
    settled, extinct = gather(flags, shape)
    warnings = doubt(settled == 0, "The curve was still changing when its search was stopped.")
    warnings += doubt(extinct == 1, EARLY_EXTINCTION) + unwatched_doubt(lifetimes, workers)
    lower, upper, survival = table.reshape(3, *shape, -1)
    steps = Steps(shape, table[0], table[2], size, None, lifetimes._units())
    return Turnbull(lower, upper, survival, warnings, steps, lifetimes)
