"""The lives of one family that the records leave plausible, as weighted draws.

The prior is flat in the logarithms of shape and scale. For the Weibull, lognormal and log-logistic
on complete samples, that makes intervals for any quantile exact in the frequentist sense too.
"""

import math

import numpy as np

from agerep._core.fitting import rechart
from agerep._core.life import Kind
from agerep._core.likelihood import Form
from agerep._types import Floats
from agerep.lifetime._estimation import Estimate

_DEGREES = 5
_PILOT_DRAWS = 400
#: With every variable known this closely, the likelihood is as good as normal.
_TINY_VARIANCE = 4e-4


def heavy_tailed(size: int, width: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Rows from the standard multivariate t distribution, and their log densities."""
    z = rng.standard_normal((size, width)) / np.sqrt(rng.chisquare(_DEGREES, (size, 1)) / _DEGREES)
    power = (_DEGREES + width) / 2
    constant = math.lgamma(power) - width / 2 * math.log(_DEGREES * math.pi)
    return z, constant - power * np.log1p((z * z).sum(axis=1) / _DEGREES)


def importance(log_weights: Floats) -> Floats:
    """Weights that sum to 1. They are capped, so that no one draw can rule."""
    known = np.nan_to_num(log_weights, nan=-1e300, neginf=-1e300, posinf=-1e300)
    weights: Floats = np.exp(known - known.max())
    weights = np.minimum(weights, weights.mean() * math.sqrt(len(weights)))
    return np.asarray(weights / weights.sum())


def square_root(covariance: Floats) -> Floats:
    """A factor that turns standard rows into rows with this covariance."""
    spread = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    factor: Floats = (vectors * np.sqrt(np.maximum(values, 1e-16))) @ vectors.T * spread
    return factor


class _Chart:
    """The coordinates in which _core/likelihood.pyx finds the likelihood nearly normal."""

    def __init__(self, estimate: Estimate) -> None:
        model, records = estimate.model, estimate.model.records
        self.kind, self.origin = model.family.kind, np.zeros(len(estimate.x))
        self.active = model.form == Form.PLAIN and np.isnan(model.held).all()
        seen = records.failed & (records.upper > 0) & (records.count > 0)
        if self.active:
            ages = records.upper[seen] - (records.upper[seen] - records.time[seen]) / 2
            self.origin[1] = np.average(np.log(ages), weights=records.count[seen])

    def inward(self, x: Floats) -> Floats:
        points = x - self.origin
        if self.active:
            rechart(self.kind, points, True)
        return points

    def outward(self, points: Floats) -> tuple[Floats, Floats]:
        """The variables, and the logarithm of their volume per unit of the chart's."""
        x, stretch = points.copy(), 0.0
        if self.active:
            rechart(self.kind, x, False)
            stretch = {Kind.GAMMA: 0, Kind.GOMPERTZ: 0, Kind.LOGNORMAL: 1}.get(self.kind, -1)
        return x + self.origin, stretch * points[:, 0]


def mirrored(estimate: Estimate, x: Floats) -> Floats:
    """The estimates that new samples would give if the estimate were the truth.

    Each errs from the estimate as the estimate would err from that draw. For the families that are
    a location and a scale in log age, this is the parametric bootstrap with no refitting.
    """
    images = 2 * estimate.x - x
    kind = estimate.model.family.kind
    if kind == Kind.GOMPERTZ or kind == Kind.GAMMA or estimate.model.form != Form.PLAIN:
        chart = _Chart(estimate)
        images = chart.outward(2 * chart.inward(estimate.x[None]) - chart.inward(x))[0]
    else:
        ratio = np.exp((x[:, 0] - estimate.x[0]) * (-1 if kind == Kind.LOGNORMAL else 1))
        images[:, 1] = estimate.x[1] + (estimate.x[1] - x[:, 1]) * ratio
    return np.clip(np.nan_to_num(images), -700, 700)


def posterior(estimate: Estimate, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Variables [draw, variable] and their weights, for one sample, by importance sampling."""
    chart, free = _Chart(estimate), np.isnan(estimate.model.held)
    width, covariance = int(free.sum()), estimate.covariance[free][:, free]
    if covariance.diagonal().max() < _TINY_VARIANCE:
        x = np.tile(estimate.x, (size, 1))
        x[:, free] += rng.standard_normal((size, width)) @ square_root(covariance)
        return x, np.full(size, 1 / size)

    steps = np.zeros((width + 1, len(free)))
    steps[1:, free] = 1e-5 * square_root(covariance)
    charted = chart.inward(estimate.x + steps)
    centre, factor = charted[0], (charted[1:] - charted[0]) / 1e-5
    for count in (_PILOT_DRAWS, size):
        z, density = heavy_tailed(count, width, rng)
        x, volume = chart.outward(centre + z @ factor)
        outside = ~(np.abs(x) < 700).all(axis=1)
        x[outside] = estimate.x
        height = estimate.model.log_likelihood_at(x, estimate.workers)
        weights = importance(np.where(outside, -np.inf, height + volume - density))
        mean = weights @ z
        spread = (z - mean).T @ ((z - mean) * weights[:, None]) + 0.1 * np.eye(width)
        centre, factor = centre + mean @ factor, square_root(spread) @ factor
    return x, weights
