"""What the estimators with no assumed form share: a table of steps, and sums along it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, run, source_rows, spread, unwrap
from agerep._core import curve as kernel
from agerep._core import smoothing
from agerep._results import Result
from agerep._types import Floats, Indices, Values
from agerep.lifetime._encoding import Steps


def locate(steps: Steps, t: ArrayLike, allowed: check.Range = check.NUMBER) -> "Places":
    """Find ages, which broadcast with the batch, among their curves' steps."""
    ages = check.array("t", t, allowed)
    batch = common_shape(records=steps.shape, t=ages.shape)
    taken = np.empty(math.prod(batch), np.intp)
    run(kernel.steps_taken, taken.size, 1, steps.over(batch), spread(ages, batch), taken)
    rows = np.broadcast_to(np.arange(len(steps.size)).reshape(steps.shape), batch)
    last = steps.time[rows, steps.size[rows] - 1]
    return Places(np.broadcast_to(ages, batch), last, rows, taken.reshape(batch))


@dataclass(frozen=True)
class Places:
    """Ages, each with its curve's last age, that curve's row, and the steps at or before it."""

    ages: Floats
    last: Floats
    rows: Indices
    taken: Indices

    def look_up(self, column: Floats, before: float) -> Floats:
        """A column's value at the latest step, or `before` the first."""
        table = column.reshape(-1, column.shape[-1])
        return np.where(self.taken > 0, table[self.rows, self.taken - 1], before)


@dataclass(frozen=True, eq=False)
class StepCurve(Result):
    """A curve with a step at each age with a failure, and one at the last record."""

    time: Floats
    survival: Floats
    at_risk: Floats
    failures: Floats
    _steps: Steps = field(repr=False)

    def _doubts(self) -> tuple[str, ...]:
        return self._steps.evidence.doubts if self._steps.evidence else ()

    def _per_unit_at_risk(self, divisor: Floats) -> Floats:
        """failures/divisor at each step, and 0 where that is undefined."""
        return np.divide(self.failures, divisor, np.zeros(divisor.shape), where=divisor > 0)

    def smoothed_hazard(self, t: ArrayLike, bandwidth: ArrayLike | None = None) -> Values:
        """The failure rate, averaged over `bandwidth` to each side with a biweight kernel.

        This is Svensson's estimator (Paper A, appendix A), reflected at age 0 and at the last
        record, and 0 outside them. The default bandwidth is Silverman's for the failures.
        """
        return self._smoothed(self._per_unit_at_risk(self.at_risk), True, t, bandwidth)

    def _smoothed(
        self, jumps: Floats, ends: ArrayLike, t: ArrayLike, bandwidth: ArrayLike | None
    ) -> Values:
        steps, ages = self._steps, check.array("t", t, check.NUMBER)
        if bandwidth is None:
            bandwidth = self._bandwidth()
        width = check.array("bandwidth", bandwidth, check.POSITIVE)
        batch = common_shape(records=steps.shape, t=ages.shape, bandwidth=width.shape)
        wall = np.where(ends, self.time[..., -1], math.inf).reshape(-1)
        out, flat = np.empty(batch), np.ascontiguousarray(jumps.reshape(len(wall), -1))
        operands = source_rows(steps.shape, batch), spread(ages, batch), spread(width, batch)
        time = np.ascontiguousarray(self.time.reshape(flat.shape))
        run(smoothing.smooth, out.size, 1, time, flat, wall, *operands, out.reshape(-1))
        return unwrap(out)

    def _bandwidth(self) -> Floats:
        last = np.where(self.time[..., -1] > 0, self.time[..., -1], 1.0)
        total = np.maximum(self.failures.sum(axis=-1), 1e-300)
        ages, share = self.time / last[..., None], self.failures / total[..., None]
        mean = (share * ages).sum(axis=-1, keepdims=True)
        deviation = np.sqrt((share * (ages - mean) ** 2).sum(axis=-1))
        rule = 2.78 * deviation * np.maximum(total, 1) ** -0.2
        return last * np.where(rule > 1e-9, rule, 0.5)
