"""The Nelson-Aalen estimator."""

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._results import number, paragraph
from agerep._types import Floats, Values
from agerep.lifetime._encoding import UNWATCHED
from agerep.lifetime._kaplan_meier import kaplan_meier
from agerep.lifetime._records import Records
from agerep.lifetime._step_curve import StepCurve, locate


class NelsonAalen(StepCurve):
    """A cumulative hazard that rises by failures/at_risk at each step, and stays at its last value.

    It has the attributes of `KaplanMeier`, with survival as exp(−cumulative hazard). As a `life`,
    it too is cut off after the last record.
    """

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """The hazard accumulated up to and including age `t`."""
        return unwrap(locate(self._steps, t).look_up(_cumulative(self), 0))

    def sf(self, t: ArrayLike) -> Values:
        """The probability of surviving past age `t`."""
        return unwrap(locate(self._steps, t).look_up(self.survival, 1))

    def bounds(self, t: ArrayLike, level: float = 0.95) -> tuple[Values, Values]:
        """Confidence bounds on `sf`, from Aalen's variance applied to log cumulative hazard."""
        at, score = locate(self._steps, t), check.normal_score(level)
        hazard = at.look_up(_cumulative(self), 0)
        variance = at.look_up(self._per_unit_at_risk(self.at_risk**2).cumsum(axis=-1), 0)
        with np.errstate(over="ignore"):
            factor = np.exp(score * np.sqrt(variance) / np.where(hazard > 0, hazard, 1))
        return unwrap(np.exp(-hazard * factor)), unwrap(np.exp(-hazard / factor))

    def __str__(self) -> str:
        lines = [
            f"Nelson-Aalen curve of {number(self.failures.sum(axis=-1))} failures.",
            f"Cumulative hazard at the last record, age {number(self.time[..., -1])}: "
            f"{number(_cumulative(self)[..., -1], 3)}.",
        ]
        return paragraph(lines, self._doubts())


def _cumulative(curve: StepCurve) -> Floats:
    return curve._per_unit_at_risk(curve.at_risk).cumsum(axis=-1)


def nelson_aalen(records: Records, *, workers: int = 1) -> NelsonAalen:
    """The cumulative hazard of records, with no assumption about its form.

    It takes what `kaplan_meier` does.

    Examples
    --------
    >>> from agerep import Lifetimes
    >>> from agerep.lifetime import nelson_aalen
    >>> nelson_aalen(Lifetimes([2, 3, 5, 8], failed=[1, 0, 1, 1])).cumulative_hazard([4, 6])
    array([0.25, 0.75])
    """
    curve = kaplan_meier(records, workers=workers)
    steps, survival = curve._steps, np.exp(-_cumulative(curve))
    survival.setflags(write=False)
    flat = survival.reshape(len(steps.size), -1)
    steps = steps._replace(time=np.ascontiguousarray(curve.time.reshape(flat.shape)), survival=flat)
    if steps.evidence:
        # This curve never falls to 0, so it cannot die out early.
        steps = steps._replace(evidence=steps.evidence.only(UNWATCHED))
    return NelsonAalen(curve.time, survival, curve.at_risk, curve.failures, steps)
