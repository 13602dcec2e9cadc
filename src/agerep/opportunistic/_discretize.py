"""A life as a few points of support (Svensson, Paper B, section 3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import Result, number, table_lines
from agerep._types import Floats, Indices
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import Life, encode
from agerep.opportunistic._nodes import atoms_of, hazards_through

METHODS = ("sup", "bracket", "wasserstein", "moments")


@dataclass(frozen=True, eq=False)
class Discretization(Result):
    """Rising points, and the probability of each."""

    support: Floats
    probabilities: Floats

    def __str__(self) -> str:
        pairs = zip(self.support, self.probabilities, strict=True)
        rows = [[number(age), number(chance, 4)] for age, chance in pairs]
        return "\n".join(table_lines([["age", "probability"], *rows]))


def discretize(life: Life, nodes: ArrayLike, points: int, *, method: str) -> Discretization:
    """Put a life's probability on `points` of the `nodes`.

    The points are spread evenly in probability by equation 25, whatever the method.

    Parameters
    ----------
    life : life
        For a used part, give `agerep.lifetime.Remaining`.
    nodes : array or int
        The rising ages that may be used. A whole number n means 1 to n.
    points : int
    method : {"sup", "bracket", "wasserstein", "moments"}
        The probabilities give the least greatest gap between the distribution functions; brackets
        whose means are nearest the points; each age to its nearest point; or as many of the life's
        moments as can be had with no probability below 0.

    Examples
    --------
    >>> from agerep.lifetime import Weibull
    >>> from agerep.opportunistic import discretize
    >>> discretize(Weibull(2, 9), range(1, 31), 3, method="sup").support
    array([ 4.,  8., 12.])
    """
    encoded = encode(life)
    if encoded.shape:
        raise InputError(f"life is a batch of shape {encoded.shape}: give one")
    if isinstance(nodes, int | np.integer):
        nodes = np.arange(1, check.whole_number("nodes", nodes, 1) + 1)
    ages = check.vector("nodes", nodes, check.NON_NEGATIVE)
    check.reject("nodes", ages, np.diff(ages, prepend=-1) <= 0, "the nodes must rise")
    if check.whole_number("points", points, 1) > len(ages):
        raise InputError(f"points is {points}: there are only {len(ages)} nodes")
    places, chances = on_nodes(encoded, ages, points, check.choice("method", method, METHODS))
    return Discretization(ages[places], chances)


def on_nodes(life: Tree | Steps, ages: Floats, points: int, method: str) -> tuple[Indices, Floats]:
    """The places among `ages`, and their probabilities."""
    failed, places = -np.expm1(-hazards_through(life, ages)), [-1]
    for left in range(points, 0, -1):
        behind = failed[places[-1]] if places[1:] else 0
        wanted = behind + 2 * (1 - behind) / (2 * left + 1) if places[1:] else 1 / (2 * points)
        options = failed[places[-1] + 1 : len(ages) - left + 1]
        places.append(places[-1] + 1 + int(np.abs(options - wanted).argmin()))
    chosen = np.array(places[1:], np.intp)
    support = ages[chosen]
    cuts = (failed[chosen[1:]] + failed[chosen[:-1]]) / 2
    if method == "wasserstein":
        cuts = -np.expm1(-hazards_through(life, support[1:] / 2 + support[:-1] / 2))
    chances = np.diff(cuts, prepend=0, append=1)
    if points > 1 and method in ("bracket", "moments"):
        values, weights = _atoms(life)
        fitter = _by_brackets if method == "bracket" else _by_moments
        with np.errstate(over="ignore"):  # the bound keeps the twelfth power finite
            values = np.clip(values / support[-1], 1e-25, 1e25)
        chances = fitter(values, weights, support / support[-1], chances)
    return chosen, chances


def _atoms(life: Tree | Steps) -> tuple[Floats, Floats]:
    """Rising ages with weights, which stand for the life in any expectation."""
    if isinstance(life, Steps):
        return atoms_of(life)
    x, w = np.polynomial.legendre.leggauss(4)
    edges = np.concatenate([[0], np.geomspace(1e-9, 0.01, 30)[:-1], np.geomspace(0.01, 80, 300)])
    half = np.diff(edges)[:, None] / 2
    levels = (edges[:-1, None] + half * (1 + x)).ravel()
    return life.ages_at(levels), (half * w).ravel() * np.exp(-levels)


def _by_brackets(values: Floats, weights: Floats, support: Floats, start: Floats) -> Floats:
    """The paper's approach 1, equation 26."""
    from scipy.optimize import least_squares
    from scipy.special import softmax

    shares, areas = (np.append(0, np.cumsum(terms)) for terms in (weights, weights * values))

    def misses(logs: Floats) -> Floats:
        chances = softmax(np.append(0, logs))
        means = np.diff(np.interp(np.append(0, chances.cumsum()), shares, areas)) / chances
        return np.asarray(means - support)

    logs = np.log(np.maximum(start, 1e-4))
    return softmax(np.append(0, least_squares(misses, logs[1:] - logs[0], bounds=(-12, 12)).x))


def _by_moments(values: Floats, weights: Floats, support: Floats, start: Floats) -> Floats:
    """Of the solutions with the most moments, the one with the most even probabilities."""
    from scipy.optimize import nnls

    count = len(support)
    for order in range(min(count, 12), 0, -1):
        powers = np.arange(order)[:, None]
        system = support**powers / (values**powers @ weights)[:, None]
        wanted = np.append(np.full(order, 1e6), np.full(count, 1 / count))
        chances = nnls(np.vstack([1e6 * system, np.eye(count)]), wanted, maxiter=50 * count)[0]
        if np.abs(system @ chances - 1).max() < 1e-7:
            break
    return np.asarray(chances / chances.sum())
