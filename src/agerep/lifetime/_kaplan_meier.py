"""The Kaplan-Meier estimator."""

import math

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import gather, run, unwrap
from agerep._core import curve as kernel
from agerep._errors import InputError
from agerep._results import doubt, number, paragraph
from agerep._types import Floats, Values
from agerep.lifetime._encoding import (
    CLEAR_WEAR_OUT,
    EARLY_EXTINCTION,
    MOST_UNWATCHED,
    UNWATCHED,
    Evidence,
    Steps,
)
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes
from agerep.lifetime._step_curve import StepCurve, locate


class KaplanMeier(StepCurve):
    """A survival curve with a step at each age with a failure, and one at the last record.

    It serves as a `life`. In a batch, shorter curves repeat their last age and survival, with no
    units at risk.

    Attributes
    ----------
    time : array
        The ages of the steps.
    survival : array
        The probability of surviving past each.
    at_risk, failures : array
        The number of units that reached each step, and that failed there.
    """

    def sf(self, t: ArrayLike) -> Values:
        """The probability of surviving past age `t`; 0 beyond the last record."""
        at = locate(self._steps, t)
        return unwrap(np.where(at.ages > at.last, 0.0, at.look_up(self.survival, 1)))

    def bounds(self, t: ArrayLike, level: float = 0.95) -> tuple[Values, Values]:
        """Confidence bounds on `sf` at each age.

        They apply Greenwood's variance to log(−log S), which keeps them within 0 and 1. Beyond the
        last record the lower one is 0.
        """
        at, score = locate(self._steps, t), check.normal_score(level)
        alive = at.look_up(self.survival, 1)
        error = np.sqrt(at.look_up(self._greenwood().cumsum(axis=-1), 0))
        with np.errstate(all="ignore"):
            power = np.exp(np.where((alive > 0) & (alive < 1), score * error / -np.log(alive), 0))
        low = np.where(at.ages > at.last, 0.0, alive**power)
        return unwrap(low), unwrap(np.where(alive > 0, alive ** (1 / power), 0.0))

    def restricted_mean(self, t: ArrayLike = math.inf) -> Values:
        """The area under the curve up to age `t`, or up to the last record if that is sooner."""
        at = locate(self._steps, t, check.LIMIT)
        rest = np.minimum(at.ages, at.last) - at.look_up(self.time, 0)
        return unwrap(at.look_up(self._areas(), 0) + at.look_up(self.survival, 1) * rest)

    def restricted_mean_variance(self, t: ArrayLike = math.inf) -> Values:
        """The variance of `restricted_mean` (Svensson, Paper A, equation 14)."""
        at = locate(self._steps, t, check.LIMIT)
        # Σ weight·(area from its step to t)², built up from positive terms so that none cancel.
        weight = self._greenwood().cumsum(axis=-1)
        gained = np.diff(self.time, append=self.time[..., -1:]) * self.survival
        first = _sums_before(weight * gained)
        second = _sums_before(gained * (2 * first + weight * gained))
        rest = np.minimum(at.ages, at.last) - at.look_up(self.time, 0)
        rest = rest * at.look_up(self.survival, 0)
        growth = 2 * at.look_up(first, 0) + rest * at.look_up(weight, 0)
        return unwrap(at.look_up(second, 0) + rest * growth)

    def smoothed_density(self, t: ArrayLike, bandwidth: ArrayLike | None = None) -> Values:
        """The density of failures (Svensson, Paper A, equation 2), smoothed as `smoothed_hazard`.

        It is reflected at the last record only if units were still running there.
        """
        drops = -np.diff(self.survival, prepend=1.0)
        return self._smoothed(drops, self.survival[..., -1] > 0, t, bandwidth)

    def _greenwood(self) -> Floats:
        return self._per_unit_at_risk(self.at_risk * (self.at_risk - self.failures))

    def _areas(self) -> Floats:
        """The area under the curve up to each step."""
        gained = np.diff(self.time, append=self.time[..., -1:]) * self.survival
        return self.time[..., :1] + _sums_before(gained)

    def __str__(self) -> str:
        return paragraph(
            [
                f"Kaplan-Meier curve of {number(self.failures.sum(axis=-1))} failures.",
                f"Survival at the last record, age {number(self.time[..., -1])}: "
                f"{number(self.survival[..., -1], 3)}.",
            ],
            self._doubts(),
        )


def _sums_before(terms: Floats) -> Floats:
    sums = np.zeros(terms.shape)
    np.cumsum(terms[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def kaplan_meier(records: Records, *, workers: int = 1) -> KaplanMeier:
    """The survival curve of records, with no assumption about its form.

    Parameters
    ----------
    records : Lifetimes or array
        Exact failures and running units, with any entry ages and counts. A unit is at risk after
        its entry age, up to and including its time.
    workers : int
        Threads for a batch; -1 for all.

    Examples
    --------
    >>> from agerep import Lifetimes
    >>> from agerep.lifetime import kaplan_meier
    >>> curve = kaplan_meier(Lifetimes([2, 3, 5, 8], failed=[1, 0, 1, 1]))
    >>> curve.sf([1, 4, 6])
    array([1.   , 0.75 , 0.375])
    """
    lifetimes = as_lifetimes(records)
    steps, table = _product_limit(lifetimes, 4, workers)
    table = table[:, :, : steps.size.max()]
    if lifetimes.batch_shape:
        beyond = np.arange(table.shape[-1]) >= steps.size[:, None]
        last = table[:, np.arange(len(steps.size)), steps.size - 1]
        last[2:] = 0
        np.copyto(table, last[:, :, None], where=beyond)
    table.setflags(write=False)
    time, survival, at_risk, failures = table.reshape(4, *lifetimes.batch_shape, -1)
    return KaplanMeier(time, survival, at_risk, failures, steps)


def steps_of(lifetimes: Lifetimes, workers: int) -> Steps:
    """The Kaplan-Meier curve, with only what the policy kernels need."""
    return _product_limit(lifetimes, 2, workers)[0]


def unwatched_doubt(lifetimes: Lifetimes, workers: int) -> tuple[str, ...]:
    """The doubt about ages with no unit at risk, for records that may be from inspections."""
    if lifetimes._entry is None:
        return ()
    exits = np.where(lifetimes.failed, lifetimes.upper, lifetimes.time)
    watched = Lifetimes(
        exits, failed=lifetimes.failed, entry=lifetimes.entry, count=lifetimes._count
    )
    evidence = steps_of(watched, workers).evidence
    return evidence.only(UNWATCHED).doubts if evidence else ()


def _product_limit(lifetimes: Lifetimes, fields: int, workers: int) -> tuple[Steps, Floats]:
    if lifetimes._upper is not None:
        raise InputError("records have failures known only between two ages: use turnbull or fit")
    shape = lifetimes.batch_shape
    rows = math.prod(shape)
    table = (np.empty if rows == 1 else np.zeros)((fields, rows, len(lifetimes)))
    size, ends = np.empty(rows, np.intp), np.empty((5, rows))
    run(kernel.kaplan_meier, rows, workers, lifetimes._columns(), table, size, ends)
    if rows == 1:
        table = table[:, :, : size[0]]
    oldest, after, before, score, unwatched = gather(ends, shape)
    doubts: tuple[str, ...] = ()
    if lifetimes._entry is not None:
        doubts = doubt(before == 0, EARLY_EXTINCTION) + doubt(unwatched > MOST_UNWATCHED, UNWATCHED)
    evidence = Evidence(oldest, score > CLEAR_WEAR_OUT, after > 0, doubts)
    return Steps(shape, table[0], table[1], size, evidence, lifetimes._units()), table
