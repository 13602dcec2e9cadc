"""Lives that are built from other lives."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._core.life import Kind
from agerep._errors import InputError
from agerep._results import number
from agerep._types import Floats, Values
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Evidence, Node
from agerep.lifetime._scipy import from_scipy, is_scipy


def as_distribution(life: Any, name: str) -> Distribution:
    """A distribution, a fit's distribution, or a continuous one of SciPy's."""
    if is_scipy(life):
        return from_scipy(life, name=name)
    distribution = getattr(life, "distribution", life)
    if not isinstance(distribution, Distribution):
        raise InputError(f"{name} is {life!r:.60}: it must be a distribution or a Fit")
    return distribution


def _part(life: Any, name: str) -> Distribution:
    """As `as_distribution`, and a fit's remembers its records."""
    distribution, evidence = as_distribution(life, name), getattr(life, "_evidence", None)
    return distribution._resting_on(evidence) if evidence else distribution


def _pooled(parts: Iterable[Distribution], reach: np.ufunc) -> Evidence | None:
    """The evidence of the parts that rest on records. `reach` combines their oldest ages."""
    known = [part._evidence for part in parts if part._evidence]
    if not known:
        return None
    return Evidence(
        oldest=unwrap(reduce(reach, (np.asarray(own.oldest) for own in known))),
        wears_out=reduce(operator.or_, (own.wears_out for own in known)),
        doubts=tuple(dict.fromkeys(doubt for own in known for doubt in own.doubts)),
        youngest=unwrap(reduce(np.maximum, (np.asarray(own.youngest) for own in known))),
    )


def _checked_components(components: Iterable[Any]) -> tuple[Distribution, ...]:
    if not np.iterable(components):
        raise InputError(f"components is {components!r:.60}: it must be a sequence")
    parts = tuple(_part(part, f"components[{i}]") for i, part in enumerate(components))
    if not parts:
        raise InputError("components is empty")
    return parts


def _joined(kind: Kind, parts: tuple[Distribution, ...], weights: list[Values]) -> list[Node]:
    nodes = [Node(kind, parts=len(parts))]
    for part, weight in zip(parts, weights, strict=True):
        first, *rest = part._nodes()
        nodes += [first._replace(weight=weight), *rest]
    return nodes


@dataclass(frozen=True, eq=False, init=False)
class Mixture(Distribution):
    """A fleet in which each unit has one of several lives, such as a weak batch among sound ones.

    Parameters
    ----------
    components : sequence of distributions
    weights : array
        Their shares of the fleet, along the last axis. They are scaled to sum to 1.

    Examples
    --------
    >>> from agerep.lifetime import Exponential, Mixture
    >>> round(Mixture([Exponential(10), Exponential(100)], [0.2, 0.8]).mean(), 9)
    82.0
    """

    components: tuple[Distribution, ...]
    weights: Floats

    def __init__(self, components: Iterable[Any], weights: ArrayLike) -> None:
        parts, shares = _checked_components(components), check.shares("weights", weights)
        check.same_length("weights", shares.shape, "components", (len(parts),))
        shares.setflags(write=False)
        self.__dict__.update(components=parts, weights=shares)
        self._tree()
        # A weak batch is soon gone, so its own records need not reach far.
        self.__dict__.update(_evidence=_pooled(parts, np.fmax))

    def _nodes(self) -> list[Node]:
        return _joined(Kind.MIXTURE, self.components, list(np.moveaxis(self.weights, -1, 0)))

    def __str__(self) -> str:
        shares = np.moveaxis(self.weights, -1, 0)
        listed = (f"{number(w, 3)} of {c}" for w, c in zip(shares, self.components, strict=True))
        return f"Mixture({', '.join(listed)})"


@dataclass(frozen=True, eq=False, init=False)
class CompetingRisks(Distribution):
    """A unit that fails at the first of several independent causes, so that their hazards add.

    Examples
    --------
    >>> from agerep.lifetime import CompetingRisks, Exponential
    >>> round(CompetingRisks([Exponential(30), Exponential(60)]).mean(), 9)
    20.0
    """

    components: tuple[Distribution, ...]

    def __init__(self, components: Iterable[Any]) -> None:
        self.__dict__.update(components=_checked_components(components))
        self._tree()
        self.__dict__.update(_evidence=_pooled(self.components, np.fmin))

    def _nodes(self) -> list[Node]:
        return _joined(Kind.COMPETING, self.components, [1.0] * len(self.components))

    def __str__(self) -> str:
        return f"CompetingRisks({', '.join(map(str, self.components))})"


@dataclass(frozen=True, eq=False, init=False)
class ProportionalHazards(Distribution):
    """A life whose hazard is `factor` times that of `baseline`.

    Examples
    --------
    >>> from agerep.lifetime import Lognormal, ProportionalHazards
    >>> ProportionalHazards(Lognormal(0, 1), factor=2).sf(1)
    0.25
    """

    baseline: Distribution
    factor: Values

    def __init__(self, baseline: Any, factor: ArrayLike) -> None:
        self.__dict__.update(
            baseline=_part(baseline, "baseline"),
            factor=check.values("factor", factor, check.POSITIVE),
        )
        self._tree()
        self.__dict__.update(_evidence=self.baseline._evidence)

    def _nodes(self) -> list[Node]:
        return _joined(Kind.COMPETING, (self.baseline,), [self.factor])

    def __str__(self) -> str:
        return f"{self.baseline}, with its hazard times {number(self.factor)}"


@dataclass(frozen=True, eq=False, init=False)
class Remaining(Distribution):
    """The further life of a unit that has reached `age`.

    Examples
    --------
    >>> from agerep.lifetime import Remaining, Weibull
    >>> round(Remaining(Weibull(2, 1), age=3).cumulative_hazard(1), 9)
    7.0
    """

    life: Distribution
    age: Values

    def __init__(self, life: Any, age: ArrayLike) -> None:
        whole, reached = _part(life, "life"), check.values("age", age, check.NON_NEGATIVE)
        dead = np.asarray(whole.cumulative_hazard(reached)) > 1e9
        check.reject("age", np.broadcast_to(reached, dead.shape), dead, "no unit lives that long")
        if evidence := whole._evidence:
            oldest, youngest = evidence.oldest - reached, evidence.youngest - reached
            evidence = evidence._replace(oldest=oldest, youngest=youngest)
        self.__dict__.update(life=whole, age=reached, _evidence=evidence)

    def _nodes(self) -> list[Node]:
        return [Node(Kind.AGED, self.age, parts=1), *self.life._nodes()]

    def __str__(self) -> str:
        return f"{self.life}, from age {number(self.age)} on"
