"""A hazard model from an inspection log."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._errors import FitError, InputError, warn
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Indices, Values
from agerep.condition._histories import Histories, checked_readings
from agerep.condition._model import HazardModel
from agerep.condition._risk_score import Standardiser, estimate_risk, spells
from agerep.condition._states import cut_points, estimate_process, without_lag
from agerep.lifetime import Lifetimes, Weibull

_FEW_FAILURES = 10


@dataclass(frozen=True, eq=False)
class ConditionFit(Result):
    """A hazard model, and the way from readings to its states.

    Attributes
    ----------
    model : HazardModel
        Its states are in order of rising risk, and state 0 has the link 1.
    names : tuple of str
    coefficients, standard_errors : array
        On the log hazard, per unit of each reading.
    cuts : array
        The risk scores at which each state gives way to the next.
    interval : float
        The log's usual time between inspections.
    penalty : float
    warnings : tuple of str
    """

    model: HazardModel
    names: tuple[str, ...]
    coefficients: Floats
    standard_errors: Floats
    cuts: Floats
    interval: float
    penalty: float
    warnings: tuple[str, ...]
    _standardise: Standardiser = field(repr=False)
    _slopes: Floats = field(repr=False)
    _lives: Lifetimes = field(repr=False)
    _named: bool = field(repr=False)

    def risk_score(self, readings: Any) -> Values:
        """The log hazard relative to that at the mean readings, which lie along the last axis."""
        values, _ = checked_readings(readings, self.names if self._named else None)
        if len(self.names) == 1 and values.shape[-1:] != (1,):
            values = values[..., None]
        check.same_length("readings", values.shape or (1,), "the fit's names", (len(self.names),))
        scores = self._standardise(values.reshape(-1, len(self.names))) @ self._slopes
        return unwrap(scores.reshape(values.shape[:-1]))

    def state_of(self, readings: Any) -> int | Indices:
        """The state for one set of readings, or for each row. A missing one is inferred."""
        states = np.searchsorted(self.cuts, self.risk_score(readings))
        return states if np.ndim(states) else int(states)

    def _states_in(self, histories: Histories) -> Indices:
        if not isinstance(histories, Histories):
            raise InputError(f"histories is {histories!r:.60}: it must be Histories")
        readings: Any = histories._carried()
        if histories._named and self._named:
            readings = dict(zip(histories.names, readings.T, strict=True))
        return np.reshape(self.state_of(readings), -1)

    def _lines(self) -> list[str]:
        strongest = np.argsort(-np.abs(self._slopes), kind="stable")[:8]
        effects = (f"{self.names[i]} ×{number(math.exp(self._slopes[i]), 3)}" for i in strongest)
        return [str(self.model), f"The hazard per standard deviation: {', '.join(effects)}."]

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


def fit(histories: Histories, *, states: int = 8, penalty: float | None = None) -> ConditionFit:
    """Fit Weibull proportional hazards to a log, and a Markov process to its risk score.

    Parameters
    ----------
    histories : Histories
    states : int
        At most this many; fewer if the readings take fewer values.
    penalty : float, optional
        The ridge on the standardised coefficients, which keeps correlated readings and few
        failures from running away. By default the log decides it; 0 is plain maximum likelihood.

    Raises
    ------
    FitError
        If there are too few failures.
    """
    if not isinstance(histories, Histories):
        raise InputError(f"histories is {histories!r:.60}: it must be Histories")
    most = check.whole_number("states", states, 1)
    ridge = None if penalty is None else check.scalar("penalty", penalty, check.NON_NEGATIVE)
    readings, records = histories._carried(), spells(histories)
    standardise = Standardiser.of(readings)
    scores = standardise(readings)
    estimate, ridge = estimate_risk(records, scores, ridge)
    (log_shape, log_scale), slopes, shape = estimate.x[:2], estimate.x[2:], math.exp(estimate.x[0])

    # A state's link is the mean of its spells' own. Its few failures would often say 0.
    score, oldest = scores @ slopes, records.time.max()
    exposure = (records.time / oldest) ** shape - (records.entry / oldest) ** shape
    expected, lasts = exposure * np.exp(score - score.max()), exposure > 0
    cuts = cut_points(score[lasts], expected[lasts], most)
    state = np.searchsorted(cuts, score)
    link = np.maximum(np.bincount(state, expected) / np.bincount(state, exposure), 1e-80)
    level = math.exp(min(score.max() + shape * (math.log(oldest) - log_scale), 600))
    process = estimate_process(histories, state, link, level * exposure)
    link = without_lag(link, process, float(np.mean((records.time - records.entry)[lasts])))
    log_scale -= (math.log(link[0]) + score.max()) / shape
    if abs(log_scale) > 600:
        raise FitError("the readings set the failures wholly apart: raise penalty")
    model = HazardModel(Weibull(math.exp(log_shape), math.exp(log_scale)), link / link[0], process)

    failures = int(records.failed.sum())
    unseen = int(histories.failed.sum()) - failures
    errors = np.sqrt(estimate.covariance.diagonal()[2:])
    evidence = slopes @ np.linalg.pinv(estimate.covariance[2:, 2:], hermitian=True) @ slopes
    settled = max(float(np.count_nonzero(errors) - ridge * errors @ errors), 1.0)
    warnings = (
        *doubt(failures < _FEW_FAILURES, f"Only {failures} failures support this model."),
        *doubt(unseen > 0, f"{unseen} failed before any inspection, and are left out of the fit."),
        *doubt(
            bool(evidence < settled + 2 * math.sqrt(2 * settled)),
            "The readings show no clear effect on the risk, so the states may mean nothing.",
        ),
    )
    warn(warnings)
    effects = slopes / standardise.spread, errors / standardise.spread
    lives = Lifetimes(histories.ends, failed=histories.failed)
    found = model, histories.names, *effects, cuts, histories._usual_gap(), ridge, warnings
    return ConditionFit(*found, standardise, slopes, lives, histories._named)
