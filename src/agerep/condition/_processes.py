"""How a unit's condition moves from state to state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import Result, number
from agerep._types import Floats
from agerep.lifetime import Distribution
from agerep.lifetime._combined import as_distribution

_RATE = check.Range(0.0, 1e300, "a finite rate, 0 or more")


def one_distribution(life: Any, name: str) -> Distribution:
    """A life with a hazard rate, which records' own curve has not."""
    distribution = as_distribution(life, name)
    if distribution.batch_shape:
        raise InputError(f"{name} is a batch of shape {distribution.batch_shape}: give one")
    return distribution


@dataclass(frozen=True, eq=False, init=False)
class MarkovProcess(Result):
    """States left at constant rates, with any skips and recoveries.

    Parameters
    ----------
    generator : square array
        The rate from each row's state to each column's. Each row sums to 0.
    initial : array, optional
        The share of new units in each state. By default all are in state 0.

    Examples
    --------
    >>> from agerep.condition import MarkovProcess
    >>> MarkovProcess.birth([2]).generator
    array([[-2.,  2.],
           [ 0.,  0.]])
    """

    generator: Floats
    initial: Floats

    def __init__(self, generator: ArrayLike, *, initial: ArrayLike | None = None) -> None:
        given = check.sample("generator", generator, check.FINITE)
        if given.shape != (len(given),) * 2:
            raise InputError(f"generator has shape {given.shape}: it must be square")
        rates = given - np.diag(given.diagonal())
        check.reject("generator", given, rates < 0, "a rate between two states cannot be negative")
        sums = given.sum(axis=1)
        for row in np.flatnonzero(np.abs(sums) > 1e-6 * np.abs(given).sum(axis=1)):
            raise InputError(f"generator row {row} sums to {number(sums[row])}: it must sum to 0")
        rates -= np.diag(rates.sum(axis=1))
        start = (
            np.eye(len(rates))[0] if initial is None else check.vector("initial", initial, _RATE)
        )
        check.same_length("initial", start.shape, "generator", rates.shape)
        rates.setflags(write=False)
        self.__dict__.update(generator=rates, initial=check.shares("initial", start))

    @classmethod
    def birth(cls, rates: ArrayLike) -> Self:
        """Each state leads to the next at its rate, so there is one more state than rates."""
        given = np.atleast_1d(check.array("rates", rates, _RATE))
        if given.ndim != 1:
            raise InputError(f"rates must be a flat sequence, not of shape {given.shape}")
        onward = np.diag(given, 1)
        return cls(onward - np.diag(onward.sum(axis=1)))

    @property
    def states(self) -> int:
        """How many there are."""
        return len(self.generator)

    def __str__(self) -> str:
        return f"Markov process of {self.states} states"


@dataclass(frozen=True, eq=False, init=False)
class SemiMarkovProcess(Result):
    """Each state leads to the next after a stay with any continuous distribution.

    There is one more state than `sojourns`, and the last is never left.
    """

    sojourns: tuple[Distribution, ...]

    def __init__(self, sojourns: Iterable[Any]) -> None:
        if not np.iterable(sojourns):
            raise InputError(f"sojourns is {sojourns!r:.60}: it must be a sequence")
        stays = (one_distribution(stay, f"sojourns[{i}]") for i, stay in enumerate(sojourns))
        self.__dict__["sojourns"] = tuple(stays)

    @property
    def states(self) -> int:
        """How many there are."""
        return len(self.sojourns) + 1

    def __str__(self) -> str:
        return f"Semi-Markov chain of {self.states} states"
