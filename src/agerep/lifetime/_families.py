"""The parametric families."""

from dataclasses import dataclass
from typing import ClassVar, Self

from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, shape_of
from agerep._core.life import Kind
from agerep._types import Values
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Node


class Family(Distribution):
    """A distribution that is one node in the kernels."""

    _kind: ClassVar[Kind]

    @classmethod
    def _unchecked(cls, **parameters: Values) -> Self:
        """For estimates, which are NaN where a fit in a batch failed."""
        distribution = cls.__new__(cls)
        distribution.__dict__.update(parameters)
        return distribution


@dataclass(frozen=True, eq=False, init=False)
class _ShapeAndScale(Family):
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
