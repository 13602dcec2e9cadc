"""What any region would have cost on some records, and whether regions are nested."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._costs import Costs, costs_shape
from agerep._errors import InputError
from agerep._results import representable
from agerep._types import Flags, Floats, Values
from agerep.lifetime._watch import Watch
from agerep.multiscale._composite import CompositePolicy
from agerep.multiscale._fleet import FleetLimits
from agerep.multiscale._rectangle import PER, RectanglePolicy
from agerep.multiscale._regions import Hyperbola, Region, first_crossing
from agerep.multiscale._usage import checked_usage


def region_cost(
    x: ArrayLike,
    y: ArrayLike,
    costs: Costs,
    region: Any,
    *,
    failed: ArrayLike | None = None,
    per: str = "either",
) -> Values:
    """The cost rate that a region would have had on these units (Frickenstein, equation 6.3).

    Parameters
    ----------
    x, y, costs, per
        As for `optimal_rectangle`, for one sample.
    region : Region, policy or function
        A function takes arrays of x and y, and says which are kept. They must form a lower set.
    failed : array of bool, optional
        False for a unit that is still running. How far in x a unit has been watched must not
        depend on its life or its usage rate. Units still running at the greatest x are taken to
        fail there, so the cost of a region that keeps them is an upper bound.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.multiscale import Triangle, region_cost
    >>> region_cost([10, 30], [10, 30], Costs(preventive=1, failure=5), Triangle([1, 1], 40))
    0.2
    """
    points, seen = checked_usage((x, y), failed)
    costs_shape(costs)
    first, second = points.T
    if callable(region):
        used = _used_by_bisection(region, points)
    else:
        used = np.asarray(as_region(region, "region").used(first, second))
    watch = Watch.of(first, seen)

    def service(used: Floats) -> tuple[float, float, float]:
        failures, time = watch.outcomes(first, used)
        own = np.divide(time, first, out=1 / np.maximum(used, 1), where=first > 0)
        return failures.mean(), time.mean(), (own * second).mean()

    failing, in_x, in_y = service(used)
    if check.choice("per", per, PER) == "either":
        _, whole_x, whole_y = service(np.zeros(len(used)))
        in_x = max(in_x, in_y * (whole_x / whole_y))
    with np.errstate(divide="ignore", over="ignore"):
        spent = np.add(costs.preventive, (costs.failure - costs.preventive) * failing)
        rate = unwrap(spent / (in_y if per == "y" else in_x))
    representable(rate)
    return rate


def as_region(region: Any, name: str) -> Region:
    """A region, or a policy's own."""
    found = (
        region.region() if hasattr(region, "cost_rate") and hasattr(region, "region") else region
    )
    if not isinstance(found, Region):
        raise InputError(f"{name} is {region!r:.60}: it must be a region, such as Rectangle(s, t)")
    return found


def _used_by_bisection(keeps: Callable[[Floats, Floats], ArrayLike], points: Floats) -> Floats:
    def outside(stretch: Floats) -> Flags:
        return ~np.asarray(keeps(*(points.T * np.minimum(stretch, 2))), bool)

    reach = first_crossing(outside, (len(points),))
    for stretch in np.linspace(0, 1, 9):
        gone = outside(np.full(len(reach), stretch))
        astray = np.where(gone, stretch < reach * (1 - 1e-9), stretch > reach * (1 + 1e-9))
        if astray.any() or not reach.all():
            raise InputError("region must be true for a new unit, and stay false once it is false")
    return 1 / reach


def are_nested(policies: Iterable[Any] | CompositePolicy | RectanglePolicy | FleetLimits) -> bool:
    """Whether each region lies within the next, as it should when a failure gets less costly.

    Parameters
    ----------
    policies : sequence of regions or policies, or one policy for an array of costs
        In order of rising cost ratio. Composite policies are compared on their paths.

    Examples
    --------
    >>> from agerep.multiscale import Triangle, are_nested
    >>> are_nested([Triangle([5, 1], 15), Triangle([1, 1], 6)])
    False
    """
    if isinstance(policies, CompositePolicy | RectanglePolicy | FleetLimits):
        rows = (
            policies.ages
            if isinstance(policies, CompositePolicy)
            else np.stack(policies.limits, axis=-1)
        )
        if rows.ndim != 2:
            raise InputError("policies must be several: give a flat array of costs, or a sequence")
        return bool(np.all(rows[:-1] * (1 - 1e-7) <= rows[1:]))
    if not np.iterable(policies):
        raise InputError(f"policies is {policies!r:.60}: it must be a sequence")
    regions = [as_region(policy, f"policies[{i}]") for i, policy in enumerate(policies)]
    return all(_lies_within(*pair) for pair in pairwise(regions))


def _lies_within(inner: Region, outer: Region) -> bool:
    """Straight edges can cross only if they differ in order on a ray through some corner."""
    landmarks = inner._landmarks(), outer._landmarks()
    if landmarks[0].shape[1] != landmarks[1].shape[1]:
        raise InputError("policies must all have the same number of scales")
    if isinstance(inner, Hyperbola) and isinstance(outer, Hyperbola):
        # Curves with different powers always cross, though perhaps far from any landmark.
        alike = np.allclose(inner.weights, outer.weights, rtol=0, atol=1e-7)
        return outer.age == math.inf or (alike and inner.age * (1 - 1e-7) <= outer.age)
    marks = np.vstack(landmarks)
    fan = np.geomspace(1e-3, 1e3, int(4e4 ** (1 / marks.shape[1])))
    axes = []
    for column in marks.T:
        finite = np.append(column[column < math.inf], [] if column.min() < math.inf else [1.0])
        axes.append(np.concatenate([[0], np.unique(finite), finite.mean() * fan]))
    points = np.stack(np.meshgrid(*axes), axis=-1)
    return bool(np.all(inner._used(points) >= outer._used(points) * (1 - 1e-7) - 1e-30))
