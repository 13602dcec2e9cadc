"""Regions in which a unit is kept in service.

Each is a lower set: a unit that is younger in every scale than a kept one is kept too. So each is
fixed by one function, `used`: how far a unit has come along its ray towards the boundary.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, unwrap
from agerep._errors import InputError
from agerep._results import Result, number
from agerep._types import Flags, Floats, Truths, Values
from agerep.lifetime._watch import DUE

RATE = check.Range(0.0, 1e100, "from 0 to 1e100")


def scale_names(count: int) -> list[str]:
    """x, y, z, and then numbers."""
    return [*"xyz", *(f"scale {k + 1}" for k in range(3, count))][:count]


def points_from(scales: Sequence[ArrayLike], count: int) -> Floats:
    """[..., scale], from one argument a scale."""
    if len(scales) != count:
        raise InputError(f"{len(scales)} scales were given where there are {count}")
    named = zip(scale_names(count), scales, strict=True)
    columns = {name: check.array(name, scale, check.NON_NEGATIVE) for name, scale in named}
    common_shape(**{name: column.shape for name, column in columns.items()})
    return np.stack(np.broadcast_arrays(*columns.values()), axis=-1)


def rays_from(rates: Floats) -> Floats:
    """The usage [..., scale] for one unit of x, from rates [..., scale after x]."""
    rays = np.ones((*rates.shape[:-1], rates.shape[-1] + 1))
    rays[..., 1:] = rates
    return rays


def first_crossing(outside: Callable[[Floats], Flags], shape: tuple[int, ...]) -> Floats:
    """The least t ≥ 0 at which a rising condition holds, by bisecting the bits of a float."""
    low, top = np.full(shape, -1, np.int64), np.float64(1e150).view(np.int64)
    high = np.full(shape, top)
    for _ in range(63):
        middle = high - (high - low) // 2
        crossed = outside(np.asarray(middle).view(np.float64))
        low, high = np.where(crossed, low, middle), np.where(crossed, middle, high)
    return np.where(high == top, math.inf, high.view(np.float64))


class Region(Result, ABC):
    """Base of the regions. Each method takes a unit's ages, one argument a scale, or arrays."""

    @abstractmethod
    def _used(self, points: Floats) -> Floats:
        """`used`, for points [..., scale]."""

    @abstractmethod
    def _landmarks(self) -> Floats:
        """[point, scale]: points among whose coordinates the boundary's corners lie."""

    def used(self, *scales: ArrayLike) -> Values:
        """The share of its allowance that a unit has used, at its average rate so far."""
        return unwrap(self._used(points_from(scales, self._landmarks().shape[1])))

    def is_due(self, *scales: ArrayLike) -> Truths:
        """Whether a unit has reached the boundary."""
        return self.used(*scales) >= DUE

    def remaining(self, *scales: ArrayLike, rate: ArrayLike | None = None) -> Values:
        """How much more of x a unit has until it is due; 0 if it is, and inf if it never will be.

        `rate` is its present y/x, by default its average so far. With three or more scales, the
        last axis of `rate` runs over those after x.
        """
        points = points_from(scales, self._landmarks().shape[1])
        used, x = self._used(points), points[..., 0]
        if rate is None:
            check.reject("x", x, (x == 0) & (used < DUE), "that unit has no rate yet: give rate")
            with np.errstate(divide="ignore", over="ignore"):
                return unwrap(np.where(used < DUE, x * (1 / np.minimum(used, 1) - 1), 0.0))
        rates = check.array("rate", rate, RATE)
        rates = rates[..., None] if points.shape[-1] == 2 else np.atleast_1d(rates)
        check.same_length("rate", rates.shape, "the scales after x", (points.shape[-1] - 1,))
        heading = rays_from(rates)
        shape = common_shape(scales=x.shape, rate=heading.shape[:-1])
        wait = first_crossing(lambda t: self._used(points + t[..., None] * heading) >= 1, shape)
        return unwrap(np.where(used < DUE, wait, 0.0))


def _share(points: Floats, limits: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return points / limits


@dataclass(frozen=True, eq=False, init=False)
class Rectangle(Region):
    """A limit in each scale, whichever comes first; inf for none.

    Examples
    --------
    >>> from agerep.multiscale import Rectangle
    >>> service = Rectangle(365, 10_000)
    >>> service.is_due(100, 5000), service.remaining(100, 5000)
    (False, 100.0)
    """

    limits: tuple[float, ...]

    def __init__(self, *limits: ArrayLike) -> None:
        given = limits[0] if len(limits) == 1 else limits
        self.__dict__["limits"] = tuple(
            check.vector("limits", given, check.POSITIVE_LIMIT).tolist()
        )

    def _used(self, points: Floats) -> Floats:
        return np.asarray(_share(points, np.array(self.limits)).max(axis=-1))

    def _landmarks(self) -> Floats:
        return np.array([self.limits])

    def __str__(self) -> str:
        return whichever_first(self.limits, [f"in {n}" for n in scale_names(len(self.limits))])


def whichever_first(limits: Sequence[Values], names: Sequence[str]) -> str:
    """Limits in words, without those that never bind."""
    pairs = zip(limits, names, strict=True)
    listed = [f"{number(limit)} {name}" for limit, name in pairs if np.min(limit) < math.inf]
    if not listed:
        return "Run to failure: replacing early never pays."
    first = ", whichever comes first" if len(listed) > 1 else ""
    return f"Replace at {' or '.join(listed)}{first}, or at failure."


def formula(weights: Floats, form: str, names: Sequence[str] | None = None) -> str:
    """A combined scale in words."""
    pairs = [(w, n) for w, n in zip(weights, names or scale_names(len(weights)), strict=True) if w]
    if form == "linear":
        return " + ".join(name if w == 1 else f"{number(w)}·{name}" for w, name in pairs)
    return " · ".join(name if w == 1 else f"{name}^{number(w, 3)}" for w, name in pairs)


def combine(points: Floats, weights: Floats, form: str) -> Floats:
    """The combined age of points [..., scale]."""
    with np.errstate(over="ignore"):
        terms = points * weights if form == "linear" else points**weights
        return np.asarray(terms.sum(axis=-1) if form == "linear" else terms.prod(axis=-1))


@dataclass(frozen=True, eq=False, init=False)
class Triangle(Region):
    """Replace when Σ weight·scale reaches `age`."""

    weights: Floats
    age: float

    _form = "linear"

    def __init__(self, weights: ArrayLike, age: float) -> None:
        given = check.vector("weights", weights, check.NON_NEGATIVE)
        check.shares("weights", given)
        self.__dict__.update(weights=given, age=check.scalar("age", age, check.POSITIVE_LIMIT))

    @property
    def limits(self) -> tuple[float, ...]:
        """Where the boundary meets each axis."""
        return tuple(self.age / w if w else math.inf for w in self.weights.tolist())

    def _used(self, points: Floats) -> Floats:
        return np.minimum(combine(points, self.weights, self._form), 1e308) / self.age

    def _landmarks(self) -> Floats:
        return np.array([self.limits])

    def __str__(self) -> str:
        if self.age == math.inf:
            return whichever_first([], [])
        return f"Replace when {formula(self.weights, self._form)} reaches {number(self.age)}."


class Hyperbola(Triangle):
    """Replace when Π scale^weight reaches `age`. The weights sum to 1."""

    _form = "multiplicative"

    def __init__(self, weights: ArrayLike, age: float) -> None:
        super().__init__(weights, age)
        if abs(self.weights.sum() - 1) > 1e-9:
            raise InputError(f"weights sum to {number(self.weights.sum())}: they must sum to 1")

    @property
    def limits(self) -> tuple[float, ...]:
        """The boundary meets an axis only if that scale has all the weight."""
        return tuple(self.age if w == 1 else math.inf for w in self.weights.tolist())

    def _landmarks(self) -> Floats:
        return np.full((1, len(self.weights)), self.age)


@dataclass(frozen=True, eq=False, init=False)
class Staircase(Region):
    """Steps through `corners`, one row each.

    A unit is kept while it is short of some corner in every scale. With `outer`, it is kept until
    it is past some corner in every scale, which is the largest region through the same points.
    """

    corners: Floats
    outer: bool

    def __init__(self, corners: ArrayLike, *, outer: bool = False) -> None:
        points = check.sample("corners", corners, check.POSITIVE_LIMIT)
        if points.ndim != 2:
            raise InputError(f"corners has shape {points.shape}: it must have one row a corner")
        self.__dict__.update(corners=points, outer=bool(outer))

    def _used(self, points: Floats) -> Floats:
        used = np.full(points.shape[:-1], 0.0 if self.outer else math.inf)
        for corner in self.corners:
            shares = _share(points, corner)
            if self.outer:
                used = np.maximum(used, shares.min(axis=-1))
            else:
                used = np.minimum(used, shares.max(axis=-1))
        return used

    def _landmarks(self) -> Floats:
        return self.corners

    def __str__(self) -> str:
        listed = ", ".join(f"({', '.join(map(number, row))})" for row in self.corners.tolist())
        return f"Replace once past {'any' if self.outer else 'each'} of the corners {listed}."


@dataclass(frozen=True, eq=False, init=False)
class SmoothBoundary(Region):
    """A curve in two scales through the `points` of a composite policy, one row each.

    Log x is a cubic in log slope between them, with its gradient held from −1 to 0 so that x never
    rises and y never falls, and a straight line beyond them.
    """

    points: Floats

    def __init__(self, points: ArrayLike) -> None:
        given = check.sample("points", points, check.POSITIVE)
        if given.shape[1:] != (2,):
            raise InputError(f"points has shape {given.shape}: it must have one (x, y) row a point")
        ordered = given[np.argsort(np.diff(np.log(given)).ravel())]
        across, up = np.diff(np.log(ordered), axis=0).T
        if ((across > 1e-9) | (up < -1e-9) | (up <= across)).any():
            raise InputError("points must differ, and none may lie beyond another in both scales")
        self.__dict__["points"] = ordered

    def _used(self, points: Floats) -> Floats:
        known = np.log(self.points)
        knots, heights = known[:, 1] - known[:, 0], known[:, 0]
        widths = np.diff(knots)
        falls = np.clip(-np.diff(heights) / widths, 0, 1)
        ends = falls[[0, -1]] if len(falls) else np.array([0.5, 0.5])
        x, y = np.moveaxis(np.log(np.maximum(points, 1e-300)), -1, 0)
        slope = np.clip(y - x, knots[0], knots[-1])
        reach = np.interp(slope, knots, heights)
        if len(falls):
            wanted = np.concatenate([ends[:1], (falls[1:] + falls[:-1]) / 2, ends[1:]])
            i = np.clip(np.searchsorted(knots, slope) - 1, 0, len(falls) - 1)
            low, high = np.maximum(3 * falls[i] - 2, 0), np.minimum(3 * falls[i], 1)
            left, right = (np.clip(wanted[j], low, high) - falls[i] for j in (i, i + 1))
            t = (slope - knots[i]) / widths[i]
            reach = reach - widths[i] * t * (1 - t) * (left * (1 - t) - right * t)
        beyond = y - x - slope
        return np.asarray(np.exp(x - reach + beyond * np.where(beyond < 0, *ends)))

    def _landmarks(self) -> Floats:
        return self.points

    def __str__(self) -> str:
        listed = ", ".join(f"({number(x)}, {number(y)})" for x, y in self.points.tolist())
        return f"Replace at the smooth curve through {listed}."
