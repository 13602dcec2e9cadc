"""What a planned replacement and a failure cost."""

from dataclasses import dataclass
from typing import Self

from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, shape_of, spread
from agerep._errors import InputError
from agerep._results import Result
from agerep._types import Floats, Shape, Values


@dataclass(frozen=True, eq=False, init=False)
class Costs(Result):
    """The cost of each kind of replacement, in any one unit. Downtimes serve as costs too.

    Parameters
    ----------
    preventive : float or array
        Replacing a unit that still works.
    failure : float or array
        The whole cost of a failure, the replacement included.

    Examples
    --------
    >>> from agerep import Costs
    >>> Costs(preventive=200, failure=1500)
    Costs(preventive=200.0, failure=1500.0)
    """

    preventive: Values
    failure: Values

    def __init__(self, *, preventive: ArrayLike, failure: ArrayLike) -> None:
        self.__dict__.update(
            preventive=check.values("preventive", preventive, check.POSITIVE),
            failure=check.values("failure", failure, check.POSITIVE),
        )
        common_shape(preventive=shape_of(self.preventive), failure=shape_of(self.failure))

    @classmethod
    def from_ratio(cls, r: ArrayLike) -> Self:
        """Costs from the papers' ratio: a planned replacement over what a failure adds to it.

        Examples
        --------
        >>> from agerep import Costs
        >>> Costs.from_ratio(0.5)
        Costs(preventive=0.5, failure=1.5)
        """
        ratio = check.values("r", r, check.POSITIVE)
        return cls(preventive=ratio, failure=ratio + 1)


def costs_shape(costs: Costs) -> Shape:
    """Check the `costs` argument, and give the shape of its batch."""
    if not isinstance(costs, Costs):
        raise InputError(f"costs is {costs!r:.60}: it must be Costs(preventive=..., failure=...)")
    return common_shape(preventive=shape_of(costs.preventive), failure=shape_of(costs.failure))


def one_pair(costs: Costs) -> Costs:
    """Check the `costs` argument of a function that takes no batch."""
    if shape := costs_shape(costs):
        raise InputError(f"costs is a batch of shape {shape}: give one pair of costs")
    return costs


def spread_costs(costs: Costs, batch: Shape) -> tuple[Floats, Floats]:
    """The two costs as the kernels take them."""
    return spread(costs.preventive, batch), spread(costs.failure, batch)
