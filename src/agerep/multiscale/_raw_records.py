"""From each unit's ages in several scales, straight to a policy or to usage paths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._errors import FitError
from agerep._types import Flags, Floats
from agerep.lifetime import Lifetimes
from agerep.multiscale._fit_scale import estimate_scale
from agerep.multiscale._fleet import FleetLimits, optimal_fleet_limits
from agerep.multiscale._usage import checked_usage


def limits_from_records(
    *scales: ArrayLike, costs: Costs, failed: ArrayLike | None = None, per: str = "x"
) -> FleetLimits:
    """Fit the combined scale by likelihood, and find the best limits for these units' own rates.

    The arguments are those of `fit_scale` and `optimal_fleet_limits`. The fit is the result's
    `scale`. A unit with none of x has no rate, and counts in the fit alone.

    Examples
    --------
    >>> from agerep import Costs, datasets
    >>> from agerep.multiscale import limits_from_records
    >>> metal, costs = datasets.load("metal_fatigue"), Costs(preventive=1, failure=5)
    >>> policy = limits_from_records(metal["low_cycles"], metal["high_cycles"], costs=costs)
    >>> policy.saving_over_single > 0.3
    True
    """
    points, seen = checked_usage(scales, failed)
    scale = estimate_scale(points, seen, "mle", "linear", None, cross_check=True)
    moving = points[points[:, 0] > 0]
    return optimal_fleet_limits(scale, moving[:, 1:] / moving[:, :1], costs, per=per)


class Paths(NamedTuple):
    """The first two arguments of `optimal_composite`."""

    paths: list[Lifetimes]
    slopes: Floats


def group_paths(
    x: ArrayLike, y: ArrayLike, *, failed: ArrayLike | None = None, paths: int = 3
) -> Paths:
    """Sort units by usage rate into groups with about equal numbers of failures.

    Units with one rate stay together, so there may be fewer than `paths` groups. A group's slope is
    its total y over its total x.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.multiscale import group_paths, optimal_composite
    >>> groups = group_paths([10, 12, 4, 5], [10, 12, 16, 20], paths=2)
    >>> optimal_composite(*groups, Costs(preventive=1, failure=5)).ages
    array([10.,  4.])
    """
    return grouped(*checked_usage((x, y), failed), check.whole_number("paths", paths, 1))


def grouped(points: Floats, failed: Flags, count: int) -> Paths:
    """`group_paths` on checked records."""
    x, y = points.T
    whole = y.sum() / x.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = np.log(np.clip(np.nan_to_num(y / x / whole, nan=1.0), 1e-9, 1e9))
    ranked = np.sort(rates[failed & (x > 0)])
    if not len(ranked):
        raise FitError("the records hold no failure beyond age 0, so they give no usage paths")
    gaps = np.flatnonzero(np.diff(ranked) > 1e-9)
    cuts = np.empty(0)
    if len(gaps):
        wanted = len(ranked) * np.arange(1, min(count, len(ranked))) / min(count, len(ranked))
        nearest = np.unique(gaps[np.abs(gaps + 1 - wanted[:, None]).argmin(axis=1)])
        cuts = (ranked[nearest] + ranked[nearest + 1]) / 2
    group = np.searchsorted(cuts, rates)
    members = [group == g for g in range(len(cuts) + 1)]
    slopes = np.array([max(y[own].sum() / x[own].sum(), 1e-9 * whole) for own in members])
    return Paths([Lifetimes(x[own], failed=failed[own]) for own in members], slopes)
