"""One age for each linear usage path (Frickenstein, chapter IV)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, gather, run, spread_vectors
from agerep._core import composite as kernel
from agerep._costs import Costs, costs_shape, spread_costs
from agerep._errors import InputError, warn
from agerep._results import Result, cost_lines, number, paragraph, representable, saving
from agerep._types import Floats, Truths, Values
from agerep.age._doubts import doubts_about
from agerep.age._problem import Problem
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import Life, encode
from agerep.multiscale._linked_ages import best_ages, lowered
from agerep.multiscale._regions import (
    Rectangle,
    Region,
    SmoothBoundary,
    Staircase,
    rays_from,
    scale_names,
)

#: A search of this many takes a minute or two.
MOST_HYPERCUBES = 5e9
_SLOPE = check.Range(1e-100, 1e100, "above 0, and between 1e-100 and 1e100")


@dataclass(frozen=True, eq=False)
class CompositePolicy(Result):
    """Replace a unit at failure, or when it reaches its own path's age.

    Attributes
    ----------
    ages : array
        In x, one for each path, in the caller's order; inf if it never pays to replace early.
    slopes, weights : array
        The paths' slopes, and their shares of the fleet.
    cost_rate, run_to_failure_cost_rate : float or array
        The weighted mean of the paths' cost rates, per unit of x.
    saving, failure_probability, saving_is_upper_bound, warnings
        As in `agerep.age.AgePolicy`.
    """

    ages: Floats
    slopes: Floats
    weights: Floats
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    failure_probability: Values
    saving_is_upper_bound: Truths
    warnings: tuple[str, ...]

    def region(self, extension: str = "conservative") -> Region:
        """The policy for units on any path (Frickenstein, figure 4.2).

        "conservative" is the smallest region through these ages, "aggressive" the largest, and
        "smooth", for two scales, a curve between them.
        """
        check.choice("extension", extension, ("conservative", "aggressive", "smooth"))
        if self.ages.ndim > 1:
            raise InputError("this policy is a batch: a region needs one life a path, and one cost")
        corners = self.ages[:, None] * self._rays()
        if np.isinf(corners).all():
            return Rectangle(*corners[0])
        if extension != "smooth":
            return Staircase(corners, outer=extension == "aggressive")
        if self.slopes.ndim > 1:
            raise InputError("extension is 'smooth': that serves for two scales only")
        return SmoothBoundary(corners)

    def _rays(self) -> Floats:
        return rays_from(self.slopes.reshape(len(self.slopes), -1))

    def __str__(self) -> str:
        if self.ages.ndim > 1:
            lines = [f"{self.ages.shape[:-1]} policies, with ages {number(self.ages)}."]
        elif np.isinf(self.ages).all():
            lines = ["Run to failure: replacing early never pays."]
        else:
            names = scale_names(self._rays().shape[1])
            lines = ["Replace at failure, or when a unit reaches the limit for its path:"]
            lines += [
                f"  slope {', '.join(map(number, ray[1:]))}: "
                + ", ".join(f"{n} = {number(age * r)}" for n, r in zip(names, ray, strict=True))
                for ray, age in zip(self._rays(), self.ages, strict=True)
            ]
        costs = self.cost_rate, self.run_to_failure_cost_rate, self.saving
        lines += cost_lines(*costs, self.saving_is_upper_bound, "unit of x")
        return paragraph(lines, self.warnings)


def project(ages: ArrayLike, slopes: ArrayLike, *, workers: int = 1) -> Floats:
    """The latest sensible policy that is nowhere later than `ages`: Frickenstein's u(x).

    A policy is sensible, or a lower set, if it never keeps a unit that is older in both scales
    than one it replaces. With rising slopes θ, ``u[i]`` is the least of ``ages[j]`` for j ≤ i and
    ``θ[j]·ages[j]/θ[i]`` for j > i (proposition 4.2).

    Parameters
    ----------
    ages : array
        In x, one for each path along the last axis; inf for no limit.
    slopes : array
        Each path's y/x: positive, distinct, and in any order. With three or more scales, a row
        for each path: y/x, z/x and so on.
    workers : int
        Threads for a batch; -1 for all.

    Examples
    --------
    >>> from agerep.multiscale import project
    >>> project([3000, 1000], slopes=[2, 4])
    array([2000., 1000.])
    """
    limits, rates = check.sample("ages", ages, check.LIMIT), _checked_slopes(slopes)
    check.same_length("ages", limits.shape, "slopes", rates.shape[:1])
    if rates.ndim > 1:
        return lowered(limits, rates)
    out = np.empty(limits.shape)
    flat = limits.reshape(-1, len(rates))
    run(kernel.project_ages, len(flat), workers, flat, rates, out.reshape(flat.shape))
    return out


def optimal_composite(
    paths: Iterable[Life],
    slopes: ArrayLike,
    costs: Costs,
    *,
    weights: ArrayLike | None = None,
    method: str = "chain",
    workers: int = 1,
) -> CompositePolicy:
    """The cheapest sensible policy for units that age along a few straight paths.

    It minimises Σ weight·cost rate over the paths (Frickenstein, equation 4.2), among the
    policies that `project` leaves unchanged.

    Parameters
    ----------
    paths : sequence of lives
        One for each slope, measured in x: records, with or without running units, or
        distributions. Each may be a batch.
    slopes : array
        Each path's y/x: positive, distinct, and in any order. With three or more scales, a row
        for each path: y/x, z/x and so on.
    costs : Costs
    weights : array, optional
        The share of the fleet on each path; they are scaled to sum to 1. By default, each path's
        share of the records, or equal shares for distributions.
    method : {"chain", "hypercube"}
        Both are exact, and give the same policy. The thesis's hypercube search takes time
        exponential in the number of paths, and the chain method linear. Distributions, and three
        or more scales, go to a linear program instead.
    workers : int
        Threads for a batch; -1 for all.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.multiscale import optimal_composite
    >>> paths = [[3200, 4200, 4200, 4800, 5400], [1000, 1100, 1200, 1600, 1900]]
    >>> optimal_composite(paths, [1.5, 4], Costs.from_ratio(0.5)).ages.round(1)
    array([2666.7, 1000. ])
    """
    policy = solve_composite(paths, slopes, costs, weights, method, workers)
    warn(policy.warnings)
    return policy


def solve_composite(
    paths: Iterable[Life],
    slopes: ArrayLike,
    costs: Costs,
    weights: ArrayLike | None,
    method: str,
    workers: int,
) -> CompositePolicy:
    """The policy, with its warnings kept but not issued."""
    by_hypercubes = check.choice("method", method, ("chain", "hypercube")) == "hypercube"
    rates, lives = _checked_slopes(slopes), _checked_paths(paths, workers)
    check.same_length("paths", (len(lives),), "slopes", rates.shape[:1])
    shares = _shares(weights, lives)
    batch = common_shape(
        **{f"paths[{i}]": life.shape for i, life in enumerate(lives)},
        weights=shares.shape[:-1],
        costs=costs_shape(costs),
    )
    rows, mix = math.prod(batch), spread_vectors(shares, batch)
    ages, out = np.empty((rows, len(lives))), np.empty((3, rows))
    curves = [life for life in lives if isinstance(life, Steps)]
    if len(curves) == len(lives) and rates.ndim == 1:
        _refuse_vast_usage(curves, rates)
        if by_hypercubes:
            _refuse_endless_search(curves)
        encoded, prices = [curve.over(batch) for curve in curves], spread_costs(costs, batch)
        operands = encoded, rates, mix, prices, by_hypercubes
        run(kernel.optimal_composite, rows, workers, *operands, ages, out)
        out[np.isnan(out)] = math.inf
    else:
        problems = [Problem(life, costs, 0.0, batch, workers) for life in lives]
        _solve_linked(problems, rates.reshape(len(lives), -1), mix, ages, out)
    cost, run_to_failure, failing = gather(out, batch)
    representable(cost)

    ages = ages.reshape(*batch, -1)
    cut_off, warnings = np.zeros(batch, bool), []
    for i, life in enumerate(lives):
        if life.evidence:
            cut_off |= life.evidence.cut_off
            warnings += [f"paths[{i}]: {doubt}" for doubt in _doubts(life, ages[..., i])]
    return CompositePolicy(
        ages,
        rates,
        shares,
        cost,
        run_to_failure,
        saving(cost, run_to_failure),
        failing,
        cut_off if batch else bool(cut_off),
        tuple(warnings),
    )


def _doubts(life: Tree | Steps, ages: Floats) -> tuple[str, ...]:
    """As for one scale, except that a path's few records need not show wear-out on their own."""
    evidence = life.evidence
    if evidence and isinstance(life, Steps):
        if not np.any(evidence.cut_off):
            return evidence.doubts
        oldest = np.where(evidence.cut_off, evidence.oldest, math.inf)
        evidence = evidence._replace(oldest=oldest, wears_out=True)
    return doubts_about(ages, evidence)


def _solve_linked(
    paths: list[Problem], slopes: Floats, mix: Floats, ages: Floats, out: Floats
) -> None:
    """Fill `ages` and `out` as the kernel does. Only the rows where a constraint binds are slow."""
    batch = paths[0].batch
    own = np.array([path.optimum() for path in paths]).reshape(len(paths), 5, -1)
    ages[:] = own[:, 0].T
    unfitted = np.isnan(ages).any(axis=1)
    ages[unfitted] = math.nan
    for row in np.flatnonzero((lowered(ages, slopes) < ages).any(axis=1)):
        members = [path.member(int(row)) for path in paths]
        ages[row] = best_ages(members, slopes, mix[row % len(mix)])
    out[:] = 0
    for i, path in enumerate(paths):
        limits = np.nan_to_num(ages[:, i], nan=1.0, posinf=math.inf).reshape(batch)
        # The cost is linear in the failure probability, so two prices give it.
        cost, even, doubled = (
            np.ravel(path._replace(costs=costs).cost_rate(limits))
            for costs in (
                path.costs,
                Costs(preventive=1, failure=1),
                Costs(preventive=1, failure=2),
            )
        )
        failing = np.divide(doubled, even, out=np.full(len(even), 2.0), where=even > 0) - 1
        out += mix[:, i] * np.array([cost, own[i, 2], failing])
    out[:, unfitted] = math.nan


def _checked_slopes(slopes: ArrayLike) -> Floats:
    """[path], or [path, scale after x] for three or more scales."""
    rates = check.sample("slopes", slopes, _SLOPE)
    if rates.ndim > 2:
        raise InputError(f"slopes has shape {rates.shape}: it must have one entry or row a path")
    rates = rates[:, 0] if rates.shape[1:] == (1,) else rates
    rows = rates.reshape(len(rates), -1)
    if len(set(map(tuple, rows.tolist()))) < len(rows):
        repeated = np.ones(rates.shape, bool)
        repeated[np.unique(rows, axis=0, return_index=True)[1]] = False
        reason = "it is repeated; merge the paths that share a slope"
        check.reject("slopes", rates, repeated, reason)
    return rates


def _checked_paths(paths: Iterable[Life], workers: int) -> list[Tree | Steps]:
    if not np.iterable(paths) or isinstance(paths, str):
        raise InputError(f"paths is {paths!r:.60}: it must be a sequence with one life a slope")
    lives = [encode(path, f"paths[{i}]", workers) for i, path in enumerate(paths)]
    if not lives:
        raise InputError("paths is empty")
    return lives


def _shares(weights: ArrayLike | None, lives: list[Tree | Steps]) -> Floats:
    units = [life.units for life in lives if isinstance(life, Steps) and life.units is not None]
    if weights is None and len(units) == len(lives):
        common_shape(**{f"paths[{i}]": life.shape for i, life in enumerate(lives)})
        weights = np.stack(np.broadcast_arrays(*units), axis=-1)
    shares = check.shares("weights", np.ones(len(lives)) if weights is None else weights)
    check.same_length("weights", shares.shape, "paths", (len(lives),))
    return shares


def _refuse_vast_usage(curves: list[Steps], rates: Floats) -> None:
    for i, curve in enumerate(curves):
        if float(curve.time.max()) * float(rates[i]) > 1e307:
            raise InputError(f"paths[{i}] times its slope is too large for a floating-point number")


def _refuse_endless_search(curves: list[Steps]) -> None:
    digits = sum(math.log10(curve.size.max() + 1) for curve in curves)
    if digits > math.log10(MOST_HYPERCUBES):
        raise InputError(
            f"method='hypercube' would have to search about 10^{digits:.0f} hypercubes. "
            "method='chain' finds the same policy at once."
        )
