"""Finding the combination of scales in which a part really ages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs, costs_shape
from agerep._errors import FitError, InputError, warn
from agerep._results import doubt, number, paragraph, percent
from agerep._types import Flags, Floats
from agerep.lifetime import Distribution, Lifetimes, fit
from agerep.multiscale._criteria import Criteria
from agerep.multiscale._regions import combine, formula, scale_names
from agerep.multiscale._scale import FORMS, CombinedScale
from agerep.multiscale._simplex import best_shares
from agerep.multiscale._usage import checked_usage

METHODS = ("mle", "min-cv", "best-cost", "r-squared", "rank")
#: Other methods are tried up to this many failures, and disagree if a contribution differs so much.
_SMALL_SAMPLE, _DISAGREEMENT = 500, 0.25
#: Past this Weibull shape, the failures differ by no more than the search's own rounding.
_STEEPEST = 1e5


@dataclass(frozen=True, eq=False)
class ScaleFit(CombinedScale):
    """A `CombinedScale` estimated from records.

    Attributes
    ----------
    life : Weibull or Lifetimes
        The fitted Weibull for "mle" and "r-squared", and otherwise the records in this scale.
    method : str
    contributions : array
        Each scale's share of the mean combined age (Diaz et al., equation 8). For the
        multiplicative form, the weights.
    r_squared : float or None
    alternatives : dict
        The weights by other methods, on small samples.
    warnings : tuple of str
    """

    method: str
    contributions: Floats
    r_squared: float | None
    alternatives: dict[str, Floats]
    warnings: tuple[str, ...]
    _criteria: Criteria = field(repr=False)
    _means: Floats = field(repr=False)

    def interval(self, scale: int = 1, level: float = 0.95) -> tuple[float, float]:
        """An interval for a scale's weight, with x's taken as 1; inf if x may not matter at all.

        It is from the profile likelihood, or for the method "rank" from its score test. In the
        multiplicative form it is for the exponent.
        """
        parts = len(self.weights)
        criterion = self._criteria.named("rank" if self.method == "rank" else "mle")
        if check.whole_number("scale", scale, 1) >= parts:
            raise InputError(f"scale is {scale}: it must be from 1 to {parts - 1}")
        linear, axes = self.form == "linear", np.eye(parts)

        def height(share: float) -> float:
            ends = np.delete(axes, scale, axis=0)
            mixed = slice(1) if linear else slice(None)
            ends[mixed] = (1 - share) * ends[mixed] + share * axes[scale]
            return best_shares(lambda shares: criterion(shares @ ends), parts - 1)[1]

        top = self.contributions
        if self.method not in ("mle", "rank"):
            top = best_shares(criterion, parts)[0]
        floor = criterion(top[None])[0] - check.normal_score(level) ** 2 / 2
        centre = top[scale] / max(top[0] + top[scale], 1e-300) if linear else top[scale]

        def edge(outer: float) -> float:
            from scipy.optimize import brentq

            if height(outer) < floor:
                outer = brentq(lambda s: max(height(s) - floor, -1e9), centre, outer, xtol=1e-10)
            if not linear:
                return outer
            ratio = float(self._means[0] / self._means[scale])
            return ratio * outer / (1 - outer) if outer < 1 else math.inf

        return edge(0.0), edge(1.0)

    def _lines(self, names: Sequence[str] | None = None) -> list[str]:
        names = names or scale_names(len(self.weights))
        shares = (f"{n} {percent(c)}" for n, c in zip(names, self.contributions, strict=True))
        return [
            *super()._lines(names),
            f"Contributions, by the method {self.method}: {', '.join(shares)}.",
        ]

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


def fit_scale(
    *scales: ArrayLike,
    failed: ArrayLike | None = None,
    method: str = "mle",
    form: str = "linear",
    costs: Costs | None = None,
) -> ScaleFit:
    """The combination of scales in which units' lives are most alike.

    Parameters
    ----------
    *scales : array
        Each unit's age at failure, or now, one argument a scale.
    failed : array of bool, optional
        False for a unit that is still running. "min-cv" cannot take these.
    method : {"mle", "min-cv", "best-cost", "r-squared", "rank"}
        The Weibull likelihood given each unit's slope; the least coefficient of variation; the
        greatest saving at `costs`; the straightest Weibull plot; or the scale in which the ranks of
        the lives do not depend on the slope, whatever their distribution.
    form : {"linear", "multiplicative"}
    costs : Costs, optional
        For "best-cost".

    Raises
    ------
    FitError
        If the scales are in proportion, or there are too few failures.

    Examples
    --------
    >>> from agerep import datasets
    >>> from agerep.multiscale import fit_scale
    >>> metal = datasets.load("metal_fatigue")
    >>> fit_scale(metal["low_cycles"], metal["high_cycles"]).weights.round(3)
    array([1.   , 6.609])
    """
    points, seen = checked_usage(scales, failed)
    check.choice("method", method, METHODS)
    check.choice("form", form, FORMS)
    if method == "best-cost" and (costs is None or costs_shape(costs)):
        raise InputError("method='best-cost' needs costs, and one pair of them")
    if method == "min-cv" and not seen.all():
        raise InputError("method='min-cv' cannot take running units: use 'mle' or 'rank'")
    found = estimate_scale(points, seen, method, form, costs, cross_check=True)
    warn(found.warnings)
    return found


def estimate_scale(
    points: Floats, failed: Flags, method: str, form: str, costs: Costs | None, *, cross_check: bool
) -> ScaleFit:
    """`fit_scale` on checked records, with its warnings kept but not issued."""
    unused = ~(points.any(axis=1) if form == "linear" else points.all(axis=1))
    if method in ("mle", "r-squared", "rank") or form != "linear":
        reason = f"that unit failed at a {form} age of 0. Leave it out if it was dead on arrival"
        check.reject("the least scale of unit", points.min(axis=1), unused & failed, reason)
    points, failed = points[failed | ~unused], failed[failed | ~unused]
    _refuse_unidentified(points, failed)
    largest = points.max(axis=0)
    means = (points / largest).mean(axis=0) * largest
    criteria = Criteria(np.ascontiguousarray((points / means).T), failed, form, costs)
    shares, height = _solve(criteria, method)

    def weights_for(shares: Floats) -> Floats:
        lead = np.flatnonzero(shares)[0]
        return shares / shares[lead] * (means[lead] / means) if form == "linear" else shares

    weights = weights_for(shares)
    records = Lifetimes(combine(points, weights, form), failed=failed)
    life = _weibull(records, method) if method in ("mle", "r-squared") else records
    others: dict[str, Floats] = {}
    if cross_check and failed.sum() <= _SMALL_SAMPLE and not unused.any():
        rivals = ("mle", "min-cv", "r-squared") if failed.all() else ("mle", "rank")
        others = {m: _solve(criteria, m)[0] for m in rivals if m != method}
    alternatives = {name: weights_for(other) for name, other in others.items()}
    apart = [m for m in others if np.abs(others[m] - shares).max() > _DISAGREEMENT]
    listed = "; ".join(f"{m} gives {formula(alternatives[m], form)}" for m in apart)
    warnings = doubt(bool(apart), f"The methods disagree on these records: {listed}.")
    if method in ("mle", "rank"):
        alone = criteria.named(method)(np.eye(len(shares)))
        warnings += doubt(
            bool(alone.min() > height - 1.92),
            "These records can hardly tell the scales apart: each alone fits nearly as well.",
        )
    described = method, shares, height if method == "r-squared" else None, alternatives, warnings
    return ScaleFit(weights, life, form, *described, criteria, means)


def _weibull(records: Lifetimes, method: str) -> Distribution:
    found = fit(records, method="mle" if method == "mle" else "rank")
    if found.parameters["shape"] > _STEEPEST:
        raise FitError(
            "in one combination of these scales all units fail at the same age, so no finite "
            "shape exists. Were they replaced at a limit? Then mark them as not failed"
        )
    return found.distribution._resting_on(found._evidence)


def _solve(criteria: Criteria, method: str) -> tuple[Floats, float]:
    if method == "min-cv" and criteria.form == "linear":
        from scipy.optimize import nnls

        # The least squares of (age − 1) are CV²/(1 + CV²), and the bounds settle the edge cases.
        shares = nnls(criteria.scales.T, np.ones(len(criteria.failed)))[0]
        shares[shares < 1e-12 * shares.max()] = 0
        return shares / shares.sum(), 0.0
    rough = method in ("best-cost", "rank") or (method == "r-squared" and len(criteria.scales) > 2)
    shares, height = best_shares(criteria.named(method), len(criteria.scales), rough=rough)
    if height == -math.inf:
        raise FitError("no combination of these scales gives the failures a Weibull life")
    return shares, height


def _refuse_unidentified(points: Floats, failed: Flags) -> None:
    count, needed = int(failed.sum()), points.shape[1] + 1
    if count < needed:
        raise FitError(
            f"{points.shape[1]} scales need at least {needed} failures to weigh, not {count}"
        )
    rays = points / np.maximum(points.max(axis=0), 1e-300)
    rays = rays[rays.any(axis=1)]
    spread = np.linalg.svd(rays / rays.sum(axis=1, keepdims=True), compute_uv=False)
    if spread[-1] < 1e-7 * spread[0]:
        how = "one scale is a combination of the others"
        if points.shape[1] == 2:
            slope = number(points[:, 1].max() / points[:, 0].max())
            how = f"the scales are in proportion, with y = {slope}·x"
        raise FitError(f"{how}, so they cannot be told apart: leave one out")
