"""A fleet's usage rates as weighted units, from a list or from a distribution."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._types import Floats
from agerep.lifetime._combined import as_distribution
from agerep.lifetime._scipy import discrete_steps, is_discrete, is_scipy

_RATE = check.Range(0.0, 1e100, "from 0 to 1e100")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_GRADED = 0.25 ** np.array([2.5, 3, 3.5, *range(4, 20)])
_EDGES = np.concatenate([np.linspace(0, 1, 17), _GRADED, 1 - _GRADED])


class Units(NamedTuple):
    """`rays` is [unit, scale]: the usage in each scale for one unit of x."""

    rays: Floats
    shares: Floats


class Continuous:
    """A distribution of y/x, integrated over its probabilities."""

    def __init__(self, rates: Any) -> None:
        if not (is_scipy(rates) and hasattr(rates, "dist")):
            rates = as_distribution(rates, "rates")
        if np.ndim(middle := rates.ppf(0.5)) or not middle > 0:
            raise InputError("rates must be one distribution, with its median above 0")
        self._rates = rates

    def units(self, kink: float | None = None) -> Units:
        """Gauss nodes, on panels that shrink towards both tails and meet at the rate `kink`."""
        edges = _EDGES
        if kink is not None:
            near = np.array([-0.01, -1e-3, -1e-4, 0, 1e-4, 1e-3, 0.01])
            edges = np.append(edges, np.clip(self._rates.cdf(kink) + near, 1e-11, 1 - 1e-11))
        edges = np.unique(edges)
        half = np.diff(edges)[:, None] / 2
        rates = np.clip(self._rates.ppf((edges[:-1, None] + half * (1 + _NODES)).ravel()), 0, 1e100)
        return Units(np.column_stack([np.ones(len(rates)), rates]), (half * _WEIGHTS).ravel())


def fleet_from(rates: Any, shares: ArrayLike | None, scales: int) -> Units | Continuous:
    """Check `optimal_fleet_limits`'s arguments."""
    if hasattr(rates, "cdf") or hasattr(rates, "distribution"):
        if shares is not None or scales != 2:
            raise InputError("a distribution of rates serves for two scales, and takes no shares")
        if not (is_scipy(rates) and is_discrete(rates)):
            return Continuous(rates)
        steps = discrete_steps(rates, "rates")
        rates, shares = steps.time[0], np.abs(np.diff(steps.survival[0], prepend=1))
    values = np.atleast_1d(check.values("rates", rates, _RATE))
    if values.ndim == 1:
        values = values[:, None] if scales == 2 else values[None]
    if values.shape[1:] != (scales - 1,):
        raise InputError(
            f"rates has shape {values.shape}: it must have one row a unit, and a column for each "
            f"of the {scales - 1} scales after x"
        )
    given = np.ones(len(values)) if shares is None else check.vector("shares", shares, _RATE)
    check.same_length("shares", given.shape, "rates", (len(values),))
    weights = check.shares("shares", given)
    return Units(np.insert(values, 0, 1.0, axis=1)[weights > 0], weights[weights > 0])
