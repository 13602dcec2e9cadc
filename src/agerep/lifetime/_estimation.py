"""A family and its records, lined up for the likelihood kernels."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from agerep import _arguments as check
from agerep._batch import common_shape, gather, run, source_rows, spread_vectors
from agerep._core import fitting, profile
from agerep._core.estimate import Status
from agerep._core.life import Kind
from agerep._core.likelihood import Form
from agerep._errors import FitError
from agerep._types import EncodedModels, Floats, Shape, Truths, Values
from agerep.lifetime._encoding import CLEAR_WEAR_OUT
from agerep.lifetime._models import Family
from agerep.lifetime._records import Lifetimes

_FIX_THE_SHAPE = (
    "fix the shape at a value known from like parts, as in lifetime.fit(..., fixed={'shape': 2})"
)
_REASONS = {
    Status.NO_FAILURES: "the records hold no failure, so they give no estimate of the life. For a "
    f"cautious Weibull, {_FIX_THE_SHAPE}",
    Status.NO_SPREAD: "no finite shape exists: all failures could be at one age, and no unit is "
    f"known to outlast it. For a Weibull, {_FIX_THE_SHAPE}",
    Status.NO_EXPOSURE: "no unit is known to have worked for any length of time",
}


class Model(NamedTuple):
    """What is to be estimated, as _core/fitting.pyx describes."""

    records: Lifetimes
    family: Family
    held: Floats
    form: Form
    #: [..., record, covariate], standardised.
    covariates: Floats | None = None
    precision: Floats | None = None

    @property
    def batch(self) -> Shape:
        """The shape that the samples, fixed values and covariates broadcast to."""
        return common_shape(
            records=self.records.batch_shape,
            fixed=self.held.shape[:-1],
            covariates=() if self.covariates is None else self.covariates.shape[:-2],
        )

    def _encoded(self, batch: Shape) -> EncodedModels:
        covariates = self.covariates
        if covariates is not None:
            *own, n, p = covariates.shape
            covariates = spread_vectors(covariates.reshape(*own, -1), batch).reshape(-1, n, p)
        rows, held = source_rows(self.records.batch_shape, batch), spread_vectors(self.held, batch)
        samples = self.records._columns(), rows
        return *samples, self.family.kind, self.form, covariates, held, self.precision

    def estimate(self, workers: int) -> "Estimate":
        """Maximise the likelihood. Rows with no maximum are NaN."""
        batch, size = self.batch, self.held.shape[-1]
        out = np.empty((math.prod(batch), 3 + size + size * size))
        run(fitting.fit, len(out), workers, self._encoded(batch), out)
        table = out.reshape(*batch, -1)
        if self.family.name == "exponential":
            # The kernel bounds the scale for any fixed shape, but here the caller fixed none.
            unfailed = self.records._none_failed() & np.isnan(self.held[..., 1])
            unfailed = np.broadcast_to(unfailed, batch)
            table[unfailed, 0], table[unfailed, 1:] = Status.NO_FAILURES, np.nan
        return Estimate(self, table, workers)

    def checked_estimate(self, workers: int) -> "Estimate":
        """As `estimate`, with the errors that a caller should get."""
        self._reject_failures_at_zero()
        estimate = self.estimate(workers)
        if estimate.table.ndim == 1 and estimate.table[0]:
            self._refuse(Status(int(estimate.table[0])))
        return estimate

    def log_likelihood_at(self, x: Floats, workers: int) -> Floats:
        """At variables [..., variable], which broadcast with the batch."""
        model = self._replace(held=x)
        out = np.empty(model.batch)
        run(fitting.log_likelihoods, out.size, workers, model._encoded(out.shape), out.reshape(-1))
        return out

    def _reject_failures_at_zero(self) -> None:
        records, kind = self.records, self.family.kind
        if check.all_positive(records.time) or kind == Kind.GOMPERTZ:
            return
        if kind != Kind.LOGNORMAL and self.form != Form.TWO_PARTS and not self.held[..., 0].any():
            return  # a shape of 1 has a finite density at 0
        check.reject(
            "time",
            records.time,
            (records.upper == 0) & (records.count > 0),
            f"a {self.family.name} life cannot fail at age 0. Leave out a unit that was dead on "
            "arrival, or give the age by which it had failed with Lifetimes.between",
        )

    def _refuse(self, status: Status) -> NoReturn:
        if status in _REASONS:
            raise FitError(_REASONS[status])
        reason = f"the {self.family.name} likelihood of these records has no maximum"
        if self.form == Form.TWO_PARTS:
            reason += " at which each of two distinct parts explains a few failures"
        elif self.covariates is not None:
            reason += ": a covariate may set the failures wholly apart, or the family may not suit"
        elif self.family.kind == Kind.GOMPERTZ:
            reason += ": their failure rate does not rise, or rises too sharply, for this family"
        else:
            reason += " at finite parameters: try another family, or fix the shape"
        raise FitError(reason)


class Estimate(NamedTuple):
    """The kernel's answer. `table` is [..., field]."""

    model: Model
    table: Floats
    workers: int

    @property
    def converged(self) -> Truths:
        """Where there is a maximum."""
        return self.table[..., 0] == 0 if self.table.ndim > 1 else not self.table[0]

    @property
    def log_likelihood(self) -> Floats:
        """The height of the maximum."""
        return self.table[..., 1]

    @property
    def oldest(self) -> Floats:
        """The greatest age in each sample."""
        return self.table[..., 2]

    @property
    def x(self) -> Floats:
        """The variables."""
        return self.table[..., 3 : 3 + self.model.held.shape[-1]]

    @property
    def covariance(self) -> Floats:
        """The inverse of the observed information."""
        size = self.model.held.shape[-1]
        return self.table[..., 3 + size :].reshape(*self.table.shape[:-1], size, size)

    def aic(self, log_likelihood: Values) -> Values:
        """Akaike's criterion."""
        held = self.model.held
        return (
            2.0 * sum(map(math.isnan, held[(0,) * (held.ndim - 1)].tolist())) - 2 * log_likelihood
        )

    def shape_clearly_above_one(self, place: int = 0) -> Truths:
        """A one-sided test. In a small sample, log shape is too high by 2 or 3 variances."""
        size, fields = self.model.held.shape[-1], self.table.T  # scalars for one sample
        variance = fields[3 + size + place * (size + 1)]
        clear = (fields[3 + place] - 2.8 * variance > CLEAR_WEAR_OUT * np.sqrt(variance)).T
        return clear if clear.ndim else bool(clear)

    def bounds(self, place: int, level: float) -> Floats:
        """[side, ...]: a variable's profile-likelihood interval."""
        score, batch = check.normal_score(level), self.table.shape[:-1]
        if not np.isnan(self.model.held[..., place]).any():
            return np.stack([self.x[..., place]] * 2)
        table = self.table.reshape(-1, self.table.shape[-1])
        out, encoded = np.empty((2, len(table))), self.model._encoded(batch)
        run(profile.interval, len(table), self.workers, encoded, table, place, score, out)
        return np.array(gather(out, batch))
