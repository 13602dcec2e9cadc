"""The Kaplan-Meier estimator."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, gather, run, source_rows, spread
from agerep._core import curve as kernel
from agerep._errors import InputError
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Values
from agerep.lifetime._encoding import Evidence, Steps
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes

#: The z-score above which a rising hazard counts as clear: one-sided, at 5%.
CLEAR_WEAR_OUT = 1.645


@dataclass(frozen=True, eq=False)
class KaplanMeier(Result):
    """A survival curve with a step at each age with a failure, and one at the last record.

    In a batch, shorter curves repeat their last age and survival, with no units at risk.

    Attributes
    ----------
    time : array
        The ages of the steps.
    survival : array
        The probability of surviving past each.
    at_risk, failures : array
        The number of units that reached each step, and that failed there.
    """

    time: Floats
    survival: Floats
    at_risk: Floats
    failures: Floats
    _steps: Steps = field(repr=False)

    def sf(self, t: ArrayLike) -> Values:
        """The probability of surviving past age `t`; 0 beyond the last record."""
        steps, ages = self._steps, check.array("t", t, check.NUMBER)
        batch = common_shape(records=steps.shape, t=ages.shape)
        flat, taken = spread(ages, batch), np.empty(math.prod(batch), np.intp)
        run(kernel.steps_taken, taken.size, 1, steps.over(batch), flat, taken)
        rows = source_rows(steps.shape, batch)
        alive = np.where(taken > 0, steps.survival[rows, taken - 1], 1.0)
        alive[flat > steps.time[rows, steps.size[rows] - 1]] = 0.0
        return alive.reshape(batch) if batch else float(alive[0])

    def __str__(self) -> str:
        return paragraph(
            [
                f"Kaplan-Meier curve of {number(self.failures.sum(axis=-1))} failures.",
                f"Survival at the last record, age {number(self.time[..., -1])}: "
                f"{number(self.survival[..., -1], 3)}.",
            ]
        )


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


def _product_limit(lifetimes: Lifetimes, fields: int, workers: int) -> tuple[Steps, Floats]:
    if lifetimes._upper is not None:
        raise InputError("records have failures known only between two ages: use turnbull or fit")
    shape = lifetimes.batch_shape
    rows = math.prod(shape)
    table, size = np.zeros((fields, rows, len(lifetimes))), np.empty(rows, np.intp)
    ends = np.empty((4, rows))
    run(kernel.kaplan_meier, rows, workers, lifetimes._columns(), table, size, ends)
    oldest, after, before, score = gather(ends, shape)
    doubts = doubt(
        before == 0,
        "The survival curve falls to 0 at an age when few units were yet under observation, so it "
        "ignores all who entered later. Fit a distribution instead.",
    )
    evidence = Evidence(oldest, score > CLEAR_WEAR_OUT, after > 0, doubts)
    return Steps(shape, table[0], table[1], size, evidence, lifetimes._units()), table
