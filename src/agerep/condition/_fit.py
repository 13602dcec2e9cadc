"""A hazard model from an inspection log."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._errors import FitError, warn
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Indices, Values
from agerep.condition._histories import Histories, checked_histories, checked_readings
from agerep.condition._model import HazardModel
from agerep.condition._risk_score import Standardiser, estimate_risk, spells
from agerep.condition._states import cut_points, estimate_process, without_lag
from agerep.lifetime import Lifetimes, Weibull
from agerep.lifetime._estimation import Estimate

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
    checked_histories(histories)
    most = check.whole_number("states", states, 1)
    ridge = None if penalty is None else check.scalar("penalty", penalty, check.NON_NEGATIVE)
    readings, records = histories._carried(), spells(histories)
    standardise = Standardiser.of(readings)
    scores = standardise(readings)
    estimate, ridge = estimate_risk(records, scores, ridge)
    slopes, errors = estimate.x[2:], np.sqrt(estimate.covariance.diagonal()[2:])
    model, cuts = _in_states(histories, records, estimate, scores @ slopes, most)
    warnings = _doubts(histories, records, estimate, ridge)
    warn(warnings)
    return ConditionFit(
        model=model,
        names=histories.names,
        coefficients=slopes / standardise.spread,
        standard_errors=errors / standardise.spread,
        cuts=cuts,
        interval=histories._usual_gap(),
        penalty=ridge,
        warnings=warnings,
        _standardise=standardise,
        _slopes=slopes,
        _lives=Lifetimes(histories.ends, failed=histories.failed),
        _named=histories._named,
    )


def _in_states(
    histories: Histories, records: Lifetimes, estimate: Estimate, score: Floats, most: int
) -> tuple[HazardModel, Floats]:
    """The model on at most so many bands of the risk score, and the cuts between them."""
    shape, log_scale, oldest = math.exp(estimate.x[0]), estimate.x[1], records.time.max()
    exposure = (records.time / oldest) ** shape - (records.entry / oldest) ** shape
    expected, lasts = exposure * np.exp(score - score.max()), exposure > 0
    cuts = cut_points(score[lasts], expected[lasts], most)
    state = np.searchsorted(cuts, score)
    # A state's link is the mean of its spells' own. Its few failures would often say 0.
    link = np.maximum(np.bincount(state, expected) / np.bincount(state, exposure), 1e-80)
    level = math.exp(min(score.max() + shape * (math.log(oldest) - log_scale), 600))
    process = estimate_process(histories, state, link, level * exposure)
    link = without_lag(link, process, float(np.mean((records.time - records.entry)[lasts])))
    log_scale -= (math.log(link[0]) + score.max()) / shape
    if abs(log_scale) > 600:
        raise FitError("the readings set the failures wholly apart: raise penalty")
    return HazardModel(Weibull(shape, math.exp(log_scale)), link / link[0], process), cuts


def _doubts(
    histories: Histories, records: Lifetimes, estimate: Estimate, ridge: float
) -> tuple[str, ...]:
    failures = int(records.failed.sum())
    unseen = int(histories.failed.sum()) - failures
    slopes, covariance = estimate.x[2:], estimate.covariance[2:, 2:]
    # Wald's statistic, against its mean and two standard deviations when there is no effect.
    evidence = slopes @ np.linalg.pinv(covariance, hermitian=True) @ slopes
    settled = max(float(np.count_nonzero(covariance.diagonal()) - ridge * covariance.trace()), 1.0)
    return (
        *doubt(failures < _FEW_FAILURES, f"Only {failures} failures support this model."),
        *doubt(unseen > 0, f"{unseen} failed before any inspection, and are left out of the fit."),
        *doubt(
            bool(evidence < settled + 2 * math.sqrt(2 * settled)),
            "The readings show no clear effect on the risk, so the states may mean nothing.",
        ),
    )
