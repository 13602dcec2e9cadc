"""Weibull proportional hazards on readings that change, each held until the next inspection."""

import math
from dataclasses import dataclass

import numpy as np

from agerep._core.likelihood import Form
from agerep._errors import FitError
from agerep._types import Floats
from agerep.condition._histories import Histories
from agerep.lifetime import Lifetimes
from agerep.lifetime._estimation import Estimate, Model
from agerep.lifetime._models import WEIBULL

#: Holds the log shape near 0 only where the log says next to nothing about it.
_SHAPE_PRECISION = 0.25


@dataclass(frozen=True)
class Standardiser:
    """Puts readings on one footing, and fills a missing one in from the others."""

    centre: Floats
    spread: Floats
    correlation: Floats

    @classmethod
    def of(cls, readings: Floats) -> "Standardiser":
        """A reading that never varies gets an infinite spread, and so no say."""
        known = ~np.isnan(readings)
        values, count = np.where(known, readings, 0), np.maximum(known.sum(axis=0), 1)
        size = np.maximum(np.abs(values).max(axis=0), 1e-300)
        centre = (values / size).sum(axis=0) / count
        gaps = (values / size - centre) * known
        spread = np.sqrt((gaps**2).sum(axis=0) / count)
        spread[spread < 1e-12] = math.inf
        scores = gaps / spread
        return cls(centre * size, spread * size, scores.T @ scores / len(scores))

    def __call__(self, readings: Floats) -> Floats:
        """[row, reading]."""
        with np.errstate(over="ignore", invalid="ignore"):
            scores = np.clip((readings - self.centre) / self.spread, -1e100, 1e100)
        missing = np.isnan(scores)
        for gone in np.unique(missing[missing.any(axis=1)], axis=0):
            rows = (missing == gone).all(axis=1)
            among = self.correlation[~gone][:, ~gone] + 0.01 * np.eye((~gone).sum())
            slopes = np.linalg.solve(among, self.correlation[~gone][:, gone])
            scores[np.ix_(rows, gone)] = scores[np.ix_(rows, ~gone)] @ slopes
        return scores


def spells(histories: Histories) -> Lifetimes:
    """One record for each inspection, from it to the next. A unit enters at its first."""
    until = histories._until
    lasts = until > histories.age
    fatal = lasts & histories.failed[histories.unit] & (until == histories.ends[histories.unit])
    if not fatal.any():
        raise FitError("no unit failed after an inspection, so the log shows nothing of the risk")
    return Lifetimes(until, failed=fatal, entry=histories.age, count=lasts)


def estimate_risk(
    records: Lifetimes, scores: Floats, penalty: float | None
) -> tuple[Estimate, float]:
    """The fit, and its ridge penalty. By default that is the one with the greatest evidence."""
    varies = np.asarray(scores.any(axis=0))
    held = np.concatenate([[np.nan, np.nan], np.where(varies, np.nan, 0.0)])

    def fitted(ridge: float) -> Estimate:
        precision = np.append([_SHAPE_PRECISION * (ridge > 0), 0], np.full(len(varies), ridge))
        model = Model(records, WEIBULL, held, Form.PROPORTIONAL, scores, precision)
        return model.checked_estimate(1)

    ridge = 1.0 if penalty is None else penalty
    estimate = fitted(ridge)
    for _ in range(30 if penalty is None and varies.any() else 0):
        # MacKay's update: the coefficients that the data settle, over their sum of squares.
        settled = varies.sum() - ridge * estimate.covariance.diagonal()[2:].sum()
        wanted = float(np.clip(settled / max(estimate.x[2:] @ estimate.x[2:], 1e-300), 0.05, 1e4))
        if abs(math.log(wanted / ridge)) < 0.02:
            break
        ridge, estimate = wanted, fitted(wanted)
    if ridge > 0 and -2 * math.sqrt(estimate.covariance[0, 0]) < estimate.x[0] < 0:
        # Good readings leave age little to explain. A falling baseline would then be chance, and
        # would replace young units in a state where it keeps old ones.
        held[0] = 0
        estimate = fitted(ridge)
    return estimate, ridge
