"""Fitting a distribution to records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._core.likelihood import Form
from agerep._errors import warn
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Truths, Values
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Evidence, Tree
from agerep.lifetime._estimation import Estimate, Model
from agerep.lifetime._models import WEIBULL, family_named
from agerep.lifetime._rank_regression import rank_regression
from agerep.lifetime._records import Records, as_lifetimes


@dataclass(frozen=True, eq=False)
class Fit(Result):
    """A distribution fitted to records. It serves as a `life`.

    Attributes
    ----------
    family, method : str
    distribution : Distribution
    parameters : dict
        The distribution's parameters by name, fixed ones included.
    log_likelihood, aic : float or array
        At those parameters. Of two fits to the same records, the lower AIC is the better.
    converged : bool or array
        False for a sample in a batch that has no estimate. Its numbers are NaN.
    r_squared : float, array or None
        For a rank regression, how straight the points lie on probability paper.
    warnings : tuple of str
    """

    family: str
    method: str
    distribution: Distribution
    parameters: dict[str, Values]
    log_likelihood: Values
    aic: Values
    converged: Truths
    r_squared: Values | None
    warnings: tuple[str, ...]
    _estimate: Estimate = field(repr=False)

    _derived = ("covariance",)

    @cached_property
    def covariance(self) -> Floats:
        """Of the parameters, in their order, from the curvature of the likelihood at its maximum.

        A fixed parameter's row is 0.
        """
        family = self._estimate.model.family
        return family.covariance(family.values(self._estimate.x), self._estimate.covariance)

    def interval(self, parameter: str, level: float = 0.95) -> tuple[Values, Values]:
        """A parameter's profile-likelihood interval. An end that is left open is 0 or inf.

        Examples
        --------
        >>> from agerep.lifetime import fit
        >>> low, high = fit([3600, 4000, 2500, 4800, 5500]).interval("shape")
        >>> round(low, 2), round(high, 2)
        (1.99, 8.59)
        """
        known = self._estimate.model.family.parameters
        place, link = known[check.choice("parameter", parameter, known)]
        with np.errstate(over="ignore"):
            low, high = link.to_parameter(self._estimate.bounds(place, level))
        return unwrap(low), unwrap(high)

    @cached_property
    def _evidence(self) -> Evidence:
        return evidence_for(self._estimate, self.warnings)

    def _tree(self) -> Tree:
        return self.distribution._tree()._replace(evidence=self._evidence)

    def __str__(self) -> str:
        quality = f"Log-likelihood {number(self.log_likelihood, 6)}, AIC {number(self.aic, 6)}"
        if self.r_squared is not None:
            quality += f", R² {number(self.r_squared, 4)}"
        lines = [str(self.distribution), f"{quality}.", *without_estimate(self.aic)]
        return paragraph(lines, self.warnings)


def without_estimate(values: Values) -> tuple[str, ...]:
    """A line on the failed fits behind a batch's NaNs, which its printed ranges leave out."""
    return doubt(np.isnan(values), "The records have no estimate, and the result is NaN.")


def evidence_for(estimate: Estimate, doubts: tuple[str, ...] = ()) -> Evidence:
    """What the records behind an estimate can support."""
    wears_out = _wears_out(estimate)
    if estimate.model.family.name == "exponential":
        doubts += doubt(
            wears_out,
            "The records show clear wear-out, which an exponential life cannot have, so replacing "
            "early may well pay. Fit another family.",
        )
    youngest = estimate.model.records._earliest_entry()
    return Evidence(unwrap(estimate.oldest), wears_out, False, doubts, youngest)


def _wears_out(estimate: Estimate) -> Truths:
    """Wear-out is clear if a Weibull's shape is, or if the caller has fixed the shape."""
    model = estimate.model
    if model.form == Form.TWO_PARTS:
        return estimate.shape_clearly_above_one(2)
    if model.family is not WEIBULL:
        if np.isnan(model.family.preset[0]) and not np.isnan(model.held[..., 0]).any():
            return True
        free = np.full(model.held.shape[-1], np.nan)
        estimate = model._replace(family=WEIBULL, held=free).estimate(estimate.workers)
    return estimate.shape_clearly_above_one()


def fit(
    records: Records,
    family: str = "weibull",
    *,
    method: str = "mle",
    fixed: Mapping[str, ArrayLike] | None = None,
    workers: int = 1,
) -> Fit:
    """Fit a distribution to records. It needs no starting values, and takes any unit of age.

    Parameters
    ----------
    records : Lifetimes or array
        With any mix of censoring, entry ages and counts.
    family : str
        "weibull", "exponential", "lognormal", "gamma", "loglogistic", "gompertz", or
        "weibull-mixture", whose parameters are weight, shape1, scale1, shape2 and scale2.
    method : {"mle", "rank", "rank-x"}
        Maximum likelihood, or a least-squares line through the median ranks on probability paper.
        "rank" regresses probability on age, and "rank-x" age on probability.
    fixed : dict, optional
        Parameters to hold at known values, such as ``{"shape": 3}``.
    workers : int
        Threads for a batch; -1 for all.

    Raises
    ------
    FitError
        If one sample has no finite estimate. In a batch, see `Fit.converged`.

    Examples
    --------
    >>> from agerep import Lifetimes
    >>> from agerep.lifetime import fit
    >>> print(fit(Lifetimes.between([1, 10, 100], [10, 100, 1000])))
    Weibull(shape=0.65306, scale=73.393)
    Log-likelihood -3.71522, AIC 11.4304.
    """
    lifetimes, chosen = as_lifetimes(records), family_named(family)
    check.choice("method", method, ("mle", "rank", "rank-x"))
    model = Model(lifetimes, chosen, chosen.held(fixed), chosen.form)
    estimate = model.checked_estimate(workers)
    values = chosen.values(estimate.x)
    likelihood, converged, r_squared = estimate.log_likelihood, estimate.converged, None
    if method != "mle":
        x, straightness = rank_regression(estimate, age_on_score=method == "rank-x")
        values, r_squared = chosen.values(x), unwrap(straightness)
        likelihood = np.where(np.isnan(straightness), np.nan, model.log_likelihood_at(x, workers))
        converged = ~np.isnan(straightness) if straightness.ndim else True
    warnings: tuple[str, ...] = ()
    if fixed:
        # A logarithm and back would change the last digit.
        for name, value in fixed.items():
            values[name] = np.where(converged, np.asarray(value, float), np.nan)
        warnings = _without_failures(estimate)
        warn(warnings)
    parameters = {name: unwrap(value) for name, value in values.items()}
    scores = (height := unwrap(likelihood)), estimate.aic(height)
    found = chosen.name, method, chosen.build(**parameters), parameters
    return Fit(*found, *scores, converged, r_squared, warnings, estimate)


def _without_failures(estimate: Estimate) -> tuple[str, ...]:
    unfailed = estimate.model.records._none_failed()
    return doubt(
        unfailed & estimate.converged & np.isnan(estimate.model.held[..., 1]),
        "No unit has failed, so the scale is only a lower bound, at 63% confidence: it assumes "
        "that the first failure is about to happen.",
    )
