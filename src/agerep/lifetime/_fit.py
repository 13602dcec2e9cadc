"""Fitting a distribution to records."""

import math
from dataclasses import dataclass, field

import numpy as np

from agerep import _arguments as check
from agerep._batch import gather, run
from agerep._core import fitting
from agerep._errors import FitError, InputError
from agerep._results import Result, number
from agerep._types import Floats, Truths, Values
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Tree
from agerep.lifetime._families import Weibull
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes

_REASONS = {
    1: "the records hold no failure",
    2: "no finite shape exists: all failures are at one age, and no unit is known to outlast it",
    3: "no unit was watched for any length of time",
    4: "the likelihood has no maximum at finite parameters",
}


@dataclass(frozen=True, eq=False)
class Fit(Result):
    """A distribution fitted to records. It serves as a `life`."""

    distribution: Distribution
    log_likelihood: Values
    aic: Values
    covariance: Floats
    converged: Truths
    _records: Lifetimes = field(repr=False)

    def _tree(self) -> Tree:
        return self.distribution._tree()

    def __str__(self) -> str:
        return f"{self.distribution}\nLog-likelihood {number(self.log_likelihood)}."


def fit(records: Records, family: str = "weibull", *, workers: int = 1) -> Fit:
    """Fit a distribution by maximum likelihood."""
    lifetimes = as_lifetimes(records)
    check.choice("family", family, ["weibull"])
    if lifetimes._upper is not None:
        raise InputError("records have failures known only between two ages")
    at_zero = lifetimes.failed & (lifetimes.time == 0) & (lifetimes.count > 0)
    check.reject("time", lifetimes.time, at_zero, "a Weibull life cannot fail at age 0")
    batch = lifetimes.batch_shape
    out = np.empty((7, math.prod(batch)))
    run(fitting.fit, out.shape[1], workers, lifetimes._columns(), 0.0, out)
    if not batch and out[0, 0]:
        raise FitError(_REASONS[int(out[0, 0])])
    out[1:, out[0] != 0] = np.nan
    out[1:3] = np.exp(out[1:3])
    status, shape, scale, likelihood, aa, ab, bb = gather(out, batch)
    cross = ab * shape * scale
    covariance = np.array([[aa * shape * shape, cross], [cross, bb * scale * scale]])
    return Fit(
        Weibull._unchecked(shape=shape, scale=scale),
        likelihood,
        4 - 2 * likelihood,
        np.moveaxis(covariance, (0, 1), (-2, -1)),
        status == 0,
        lifetimes,
    )
