"""A fleet's usage rates as weighted units, from a list or from a distribution."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import doubt
from agerep._types import Floats
from agerep.lifetime._combined import as_distribution
from agerep.lifetime._scipy import discrete_steps, is_discrete, is_scipy
from agerep.multiscale._regions import RATE, rays_from

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_GRADED = 0.25 ** np.array([2.5, 3, 3.5, *range(4, 20)])
_EDGES = np.unique([*np.linspace(0, 1, 17), *_GRADED, *(1 - _GRADED)])
_NEAR_KINK = np.array([-0.01, -1e-3, -1e-4, 0, 1e-4, 1e-3, 0.01])
#: A panel's ends and nodes, and the weights on them that give 0 for any quartic.
_PROBES = np.array([-1, *_NODES, 1])
_ROUGHNESS = 1 / (_PROBES[:, None] - _PROBES + np.eye(6)).prod(axis=1)


class Units(NamedTuple):
    """`rays` is [unit, scale]: the usage in each scale for one unit of x."""

    rays: Floats
    shares: Floats
    doubts: tuple[str, ...] = ()


class Continuous:
    """A distribution of y/x, integrated over its probabilities."""

    def __init__(self, rates: Any) -> None:
        if not (is_scipy(rates) and hasattr(rates, "dist")):
            rates = as_distribution(rates, "rates")
        if np.ndim(middle := rates.ppf(0.5)) or not middle > 0:
            raise InputError("rates must be one distribution, with its median above 0")
        self._rates, self._edges = rates, _EDGES
        negative = hasattr(rates, "dist") and rates.support()[0] < 0 and rates.cdf(0) > 1e-3
        self.doubts = doubt(bool(negative), "rates gives negative values, which count as 0.")
        self._split_rough_panels(float(middle))

    def _split_rough_panels(self, middle: float) -> None:
        """Rates jump with the probability wherever there is a gap between groups of units."""
        for _ in range(8):
            rates, half = self._at(self._edges, _PROBES)
            rough = np.abs(rates / (rates + middle) @ _ROUGHNESS) * half > 1e-6
            if not rough.any():
                return
            cuts = self._edges[:-1][rough, None] + half[rough, None] * [0.5, 1, 1.5]
            self._edges = np.union1d(self._edges, cuts)

    def _at(self, edges: Floats, nodes: Floats) -> tuple[Floats, Floats]:
        """The rates [panel, node], and each panel's half width."""
        half = np.diff(edges) / 2
        chances = np.minimum(edges[:-1, None] + half[:, None] * (1 + nodes), 1)
        return np.clip(self._rates.ppf(chances), 0, 1e100), half

    def units(self, kink: float | None = None, panels: int = 0) -> Units:
        """Gauss nodes, on panels that shrink towards both tails and meet at the rate `kink`.

        No panel holds more than 1/`panels` of the fleet.
        """
        edges = np.union1d(self._edges, np.linspace(0, 1, panels + 1))
        if kink is not None:
            near = np.clip(self._rates.cdf(kink) + _NEAR_KINK, 1e-11, 1 - 1e-11)
            edges = np.union1d(edges, near)
        rates, half = self._at(edges, _NODES)
        return Units(rays_from(rates.reshape(-1, 1)), np.outer(half, _WEIGHTS).ravel())


def fleet_from(rates: Any, shares: ArrayLike | None, scales: int) -> Units | Continuous:
    """Check `optimal_fleet_limits`'s arguments."""
    if hasattr(rates, "cdf") or hasattr(rates, "distribution"):
        if shares is not None or scales != 2:
            raise InputError("a distribution of rates serves for two scales, and takes no shares")
        if not (is_scipy(rates) and is_discrete(rates)):
            return Continuous(rates)
        steps = discrete_steps(rates, "rates")
        rates, shares = steps.time[0], np.abs(np.diff(steps.survival[0], prepend=1))
    values = np.atleast_1d(check.values("rates", rates, RATE))
    if values.ndim == 1:
        values = values[:, None] if scales == 2 else values[None]
    if values.shape[1:] != (scales - 1,):
        raise InputError(
            f"rates has shape {values.shape}: it must have one row a unit, and a column for each "
            f"of the {scales - 1} scales after x"
        )
    if shares is None:
        return Units(rays_from(values), np.full(len(values), 1 / len(values)))
    given = check.vector("shares", shares, RATE)
    check.same_length("shares", given.shape, "rates", (len(values),))
    if not (total := given.sum()):
        raise InputError("the sum of shares is 0.0: it must be above 0")
    return Units(rays_from(values[given > 0]), given[given > 0] / total)
