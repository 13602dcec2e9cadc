"""The parametric families."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, shape_of
from agerep._core.life import Kind
from agerep._types import Values
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Node

_LOGARITHM = check.Range(-708.0, 708.0, "the logarithm of an age, from -708 to 708")


@dataclass(frozen=True, eq=False, init=False)
class _ShapeAndScale(Distribution):
    _kind: ClassVar[Kind]

    shape: Values
    scale: Values

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self.__dict__.update(
            shape=check.values("shape", shape, check.POSITIVE),
            scale=check.values("scale", scale, check.POSITIVE),
        )
        common_shape(shape=shape_of(self.shape), scale=shape_of(self.scale))

    def _nodes(self) -> list[Node]:
        return [Node(self._kind, self.shape, self.scale)]


class Weibull(_ShapeAndScale):
    """The Weibull distribution, with cumulative hazard ``(t/scale)**shape``.

    A shape above 1 is wear-out, and below 1 is early failure.

    Examples
    --------
    >>> from agerep.lifetime import Weibull
    >>> round(Weibull(shape=2, scale=100).sf(100), 4)
    0.3679
    """

    _kind = Kind.WEIBULL


class Gamma(_ShapeAndScale):
    """The gamma distribution, with density in proportion to ``t**(shape − 1)·exp(−t/scale)``.

    Its hazard levels off at ``1/scale``.

    Examples
    --------
    >>> from agerep.lifetime import Gamma
    >>> Gamma(shape=4, scale=25).mean()
    100.0
    """

    _kind = Kind.GAMMA


class LogLogistic(_ShapeAndScale):
    """The log-logistic distribution, with survival ``1/(1 + (t/scale)**shape)``.

    With a shape above 1 its hazard rises and then falls. Otherwise its mean is infinite.

    Examples
    --------
    >>> from agerep.lifetime import LogLogistic
    >>> LogLogistic(shape=3, scale=100).sf(100)
    0.5
    """

    _kind = Kind.LOGLOGISTIC


class Gompertz(_ShapeAndScale):
    """The Gompertz distribution, with cumulative hazard ``shape·(exp(t/scale) − 1)``.

    Examples
    --------
    >>> from agerep.lifetime import Gompertz
    >>> Gompertz(shape=0.01, scale=10).hazard(0)
    0.001
    """

    _kind = Kind.GOMPERTZ


@dataclass(frozen=True, eq=False, init=False)
class Exponential(Distribution):
    """The life that does not age: its hazard is ``1/scale`` throughout.

    Examples
    --------
    >>> from agerep.lifetime import Exponential
    >>> round(Exponential(scale=100).mean_residual_life(250), 9)
    100.0
    """

    scale: Values

    def __init__(self, scale: ArrayLike) -> None:
        self.__dict__.update(scale=check.values("scale", scale, check.POSITIVE))

    def _nodes(self) -> list[Node]:
        return [Node(Kind.WEIBULL, 1.0, self.scale)]


@dataclass(frozen=True, eq=False, init=False)
class Lognormal(Distribution):
    """The life whose logarithm is normal, with mean `mu` and standard deviation `sigma`.

    Its median is ``exp(mu)``, and its hazard rises and then falls.

    Examples
    --------
    >>> from agerep.lifetime import Lognormal
    >>> Lognormal(mu=0, sigma=0.8).sf(1)
    0.5
    """

    mu: Values
    sigma: Values

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self.__dict__.update(
            mu=check.values("mu", mu, _LOGARITHM),
            sigma=check.values("sigma", sigma, check.POSITIVE),
        )
        common_shape(mu=shape_of(self.mu), sigma=shape_of(self.sigma))

    def _nodes(self) -> list[Node]:
        median = np.exp(self.mu)
        return [Node(Kind.LOGNORMAL, self.sigma, median if median.ndim else float(median))]
