"""The candidate lives that the method "auto" averages over, in units of the pilot's mean."""

from functools import cache

import numpy as np

from agerep._types import Floats
from agerep.lifetime import Distribution, Gamma, Lognormal, Mixture, Weibull


def _spread(count: int) -> Floats:
    """[dimension, point]: a Kronecker sequence, which fills the unit cube evenly."""
    steps = np.sqrt([2.0, 3, 5, 7, 11])[:, None]
    return np.asarray((0.5 + steps * np.arange(count)) % 1)


def _between(low: float, high: float, u: Floats) -> Floats:
    return np.asarray(low * (high / low) ** u)


def _offset(u: Floats, spread: Floats) -> Floats:
    """How far the true mean may be from the pilot's, for a life with this relative spread."""
    return np.asarray(np.exp(np.minimum(spread, 1) * 0.55 * np.log(u / (1 - u))))


def _candidates() -> list[Distribution]:
    u = _spread(1400)
    shape = _between(0.7, 7, u[0]) * np.where(u[2] < 0.1, 5, 1)
    weibull = Weibull(shape, 1.1 * _offset(u[1], 1.2 / shape))
    u = _spread(700)
    sigma = _between(0.08, 1.3, u[0])
    lognormal = Lognormal(np.log(_offset(u[1], sigma)) - sigma**2 / 3, sigma)
    u = _spread(400)
    shape = _between(1.5, 25, u[0])
    gamma = Gamma(shape, _offset(u[1], shape**-0.5) / shape)
    # A few units fail young, and the rest wear out.
    u = _spread(1500)
    scale, weak = 1.25 * _offset(u[1], np.full(1500, 0.4)), _between(0.03, 0.4, u[2])
    early = Weibull(_between(0.4, 2, u[3]), scale * _between(0.03, 0.6, u[4]))
    mixture = Mixture(
        [early, Weibull(_between(2, 12, u[0]), scale)], np.stack([weak, 1 - weak], -1)
    )
    return [weibull, lognormal, gamma, mixture]


@cache
def prior() -> tuple[Floats, Floats, Floats]:
    """As _core/averaging.pxd describes. The cells are narrowest near the pilot's mean."""
    edges = np.append(0, np.exp(0.45 * np.sinh(np.linspace(-3.7, 3.0, 160)) - 0.3))
    cumulative = np.hstack([life.cumulative_hazard(edges[:, None]) for life in _candidates()])
    # Beyond 40 a candidate is ruled out whatever the figure, and must not overflow.
    cumulative = np.where(cumulative < 40, cumulative, 40 + np.log1p(np.minimum(cumulative, 1e200)))
    return edges, cumulative, np.ascontiguousarray(np.exp(-cumulative).T)
