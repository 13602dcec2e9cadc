"""Lives that depend on fixed covariates."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._batch import common_shape, unwrap
from agerep._core.life import Kind
from agerep._core.likelihood import Form
from agerep._errors import InputError
from agerep._results import Result, doubt, number, paragraph
from agerep._types import Floats, Truths, Values
from agerep.lifetime._combined import ProportionalHazards
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Evidence
from agerep.lifetime._estimation import Estimate, Model
from agerep.lifetime._fit import evidence_for, without_estimate
from agerep.lifetime._models import SINGLE_FAMILIES, family_named
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes

_FORMS = {"ph": Form.PROPORTIONAL, "aft": Form.ACCELERATED}


@dataclass(frozen=True, eq=False)
class Regression(Result):
    """A life for any covariates z, through the factor ``exp(coefficients·(z − centre))``.

    The factor multiplies the hazard in the model "ph", and the life in "aft".

    Attributes
    ----------
    family, model : str
    names : tuple of str
        The covariates' names, or else their positions.
    coefficients, standard_errors : array
        One for each covariate.
    centre : array
        The covariates' means over the units.
    baseline : Distribution
        The life at `centre`. At z = 0 its scale could be far outside the range of a float.
    log_likelihood, aic, converged
        As in `Fit`.
    """

    family: str
    model: str
    names: tuple[str, ...]
    coefficients: Floats
    standard_errors: Floats
    centre: Floats
    baseline: Distribution
    log_likelihood: Values
    aic: Values
    converged: Truths
    _estimate: Estimate = field(repr=False)
    _spread: Floats = field(repr=False)
    _flat: bool = field(repr=False)

    def given(self, covariates: Any) -> Distribution:
        """The life of a unit with these covariates, or a batch of lives for many units.

        The last axis is the covariate, but a single covariate needs no axis of its own. Named
        columns are matched by name, as are the entries of a data frame's row.
        """
        z = _columns(covariates, self.names)[1]
        if len(self.names) == 1 and (z.shape[-1:] != (1,) or (self._flat and z.ndim == 1)):
            z = z[..., None]
        check.same_length("covariates", z.shape or (1,), "coefficients", self.coefficients.shape)
        common_shape(covariates=z.shape[:-1], fits=self.centre.shape[:-1])
        effect = np.asarray(((z - self.centre) * self.coefficients).sum(axis=-1))
        family, fitted = self._estimate.model.family, self._estimate.x[..., :2]
        x = np.broadcast_to(fitted, (*effect.shape, 2)).copy()
        if self.model == "aft":
            x[..., 1] += effect
        elif family.kind == Kind.WEIBULL:
            x[..., 1] -= effect * np.exp(-x[..., 0])
        elif family.kind == Kind.GOMPERTZ:
            x[..., 0] += effect
        extreme = np.asarray((np.abs(x) > 700).any(axis=-1) | (np.abs(effect) > 700))
        check.reject(
            "the effect of covariates", effect, extreme, "they are far outside the records"
        )
        life = family.distribution(family.values(x))
        if self.model == "ph" and family.kind not in (Kind.WEIBULL, Kind.GOMPERTZ):
            life = ProportionalHazards._unchecked(baseline=life, factor=unwrap(np.exp(effect)))
        low, high = self._known_range
        doubts = self._evidence.doubts + doubt(
            np.asarray(((z < low) | (z > high)).any(axis=-1)),
            "The covariates lie far outside those of the records, so the life rests on the model's "
            "form alone.",
        )
        return life._resting_on(self._evidence._replace(doubts=doubts))

    def interval(self, covariate: int | str, level: float = 0.95) -> tuple[Values, Values]:
        """A coefficient's profile-likelihood interval, by the covariate's name or position."""
        if isinstance(covariate, int | np.integer) and 0 <= covariate < len(self.names):
            place = int(covariate)
        else:
            place = self.names.index(check.choice("covariate", covariate, self.names))
        low, high = self._estimate.bounds(2 + place, level) / self._spread[..., place]
        return unwrap(low), unwrap(high)

    @cached_property
    def _known_range(self) -> tuple[Floats, Floats]:
        """Each covariate's range in the records, with half its width again to either side."""
        standard = np.asarray(self._estimate.model.covariates)
        low, high = standard.min(axis=-2) * self._spread, standard.max(axis=-2) * self._spread
        margin = (high - low) / 2
        return self.centre + low - margin, self.centre + high + margin

    @cached_property
    def _evidence(self) -> Evidence:
        return evidence_for(self._estimate)

    def __str__(self) -> str:
        target = "hazard" if self.model == "ph" else "life"
        lines = [f"At the mean covariates: {self.baseline}", f"Coefficients on the log {target}:"]
        lines += [
            f"  {name}: {number(self.coefficients[..., i])}, "
            f"standard error {number(self.standard_errors[..., i], 3)}"
            for i, name in enumerate(self.names)
        ]
        lines.append(f"Log-likelihood {number(self.log_likelihood, 6)}.")
        return paragraph([*lines, *without_estimate(self.aic)])


def regress(
    records: Records,
    covariates: Any,
    family: str = "weibull",
    *,
    model: str = "ph",
    workers: int = 1,
) -> Regression:
    """Fit a life that depends on covariates, such as load or site, by maximum likelihood.

    Parameters
    ----------
    records : Lifetimes or array
    covariates : array, dict of arrays or data frame
        One row a record and one column a covariate, or a flat array for a single covariate. They
        need no centring or scaling.
    family : str
        Any of `fit`'s but the mixture.
    model : {"ph", "aft"}
        Proportional hazards, or accelerated failure time.
    workers : int
        Threads for a batch; -1 for all.

    Examples
    --------
    >>> from agerep import Costs, Lifetimes, datasets, optimal_age
    >>> from agerep.lifetime import regress
    >>> gauges = datasets.load("pressure_gauges")
    >>> fitted = regress(Lifetimes(gauges["hours"], failed=gauges["failed"]), gauges["pressure"])
    >>> fitted.coefficients.round(4)
    array([1.4456])
    >>> optimal_age(fitted.given([3, 4, 5]), Costs(preventive=1, failure=5)).age.round()
    array([66., 42., 27.])
    """
    lifetimes, chosen = as_lifetimes(records), family_named(family, SINGLE_FAMILIES)
    form = _FORMS[check.choice("model", model, _FORMS)]
    names, z = _columns(covariates, None)
    flat = z.ndim == 1
    z = z[:, None] if flat else z
    check.same_length("covariates", z.shape[:-1] or (1,), "records", (len(lifetimes),))
    names = names or tuple(map(str, range(z.shape[-1])))
    standard, centre, spread = _standardised(z, lifetimes, names)
    held = np.array([*chosen.preset, *[np.nan] * len(names)])
    estimate = Model(lifetimes, chosen, held, form, standard).checked_estimate(workers)
    errors = np.sqrt(np.diagonal(estimate.covariance, axis1=-2, axis2=-1)[..., 2:]) / spread
    coefficients, likelihood = estimate.x[..., 2:] / spread, estimate.log_likelihood
    return Regression(
        chosen.name,
        model,
        names,
        coefficients,
        errors,
        np.broadcast_to(centre, coefficients.shape),
        chosen.distribution(chosen.values(estimate.x)),
        unwrap(likelihood),
        estimate.aic(unwrap(likelihood)),
        estimate.converged,
        estimate,
        spread,
        flat,
    )


def _labels(covariates: Any, wanted: tuple[str, ...]) -> list[Any] | None:
    """The labels of a data frame, a dict or one row of a data frame. An array has none."""
    if hasattr(covariates, "columns"):
        return list(covariates.columns)
    if not hasattr(covariates, "keys"):
        return None
    if not hasattr(covariates, "dtype"):
        return list(covariates)
    # A pandas series is a row if it names a covariate, and otherwise a column of units.
    labels = list(covariates.keys()) if wanted else []
    return labels if any(label in wanted for label in labels) else None


def _columns(covariates: Any, wanted: tuple[str, ...] | None) -> tuple[tuple[str, ...], Floats]:
    """The names, if there are any, and the values with the covariates along the last axis."""
    labels = _labels(covariates, wanted or ())
    if labels is None:
        z = check.array("covariates", covariates, check.FINITE)
        if z.size == 0:
            raise InputError("covariates is empty")
        return (), z
    keys = {str(label): label for label in labels}
    if len(keys) < len(labels):
        raise InputError("covariates has two columns of the same name")
    unnamed = wanted == tuple(map(str, range(len(keys)))) and "0" not in keys
    names = tuple(keys) if wanted is None or unnamed else wanted
    if missing := [name for name in names if name not in keys]:
        raise InputError(f"covariates has no column {missing[0]!r}")
    if not names:
        raise InputError("covariates is empty")
    given = {f"covariates[{name!r}]": covariates[keys[name]] for name in names}
    columns = {place: check.array(place, column, check.FINITE) for place, column in given.items()}
    common_shape(**{name: column.shape for name, column in columns.items()})
    return names, np.stack(np.broadcast_arrays(*columns.values()), axis=-1)


def _standardised(
    z: Floats, records: Lifetimes, names: tuple[str, ...]
) -> tuple[Floats, Floats, Floats]:
    """The covariates with mean 0 and variance 1 over the units, and their means and spreads."""
    common_shape(records=records.batch_shape, covariates=z.shape[:-2])
    share = (records.count / records._units()[..., None])[..., None]
    centre = (z * share).sum(axis=-2)
    deviation = np.where(share > 0, z - centre[..., None, :], 0.0)
    widest = np.abs(deviation).max(axis=-2)
    constant = (widest <= 1e-13 * np.abs(centre)).reshape(-1, len(names)).any(axis=0)
    if constant.any():
        raise InputError(
            f"covariate {names[constant.argmax()]} is the same for every unit, so its effect "
            "cannot be told from the scale. Leave it out."
        )
    deviation /= widest[..., None, :]
    spread = np.sqrt((share * deviation**2).sum(axis=-2))
    deviation /= spread[..., None, :]
    strengths, directions = np.linalg.eigh(np.swapaxes(deviation * share, -1, -2) @ deviation)
    if strengths.min() < 1e-12:
        weakest = directions[..., 0].reshape(-1, len(names))[strengths[..., 0].argmin()]
        tied = [name for name, part in zip(names, weakest, strict=True) if abs(part) > 1e-4]
        raise InputError(f"covariates {', '.join(tied)} determine each other. Leave one out.")
    return deviation, centre, spread * widest
