"""The composite policy by Frickenstein's enumeration of hypercubes (section IV.C)."""

import itertools
import math
from collections.abc import Sequence

#: θ·x/θ is not always x, so an age this close to a record is taken to reach it exactly.
TIE = 1 + 1e-12


def project(ages: Sequence[float], slopes: Sequence[float]) -> list[float]:
    """Proposition 4.2's u(x), for rising slopes."""
    m = len(ages)
    return [
        min(ages[j] if j <= i else slopes[j] / slopes[i] * ages[j] for j in range(m))
        for i in range(m)
    ]


def path_cost(times: Sequence[float], preventive: float, failure: float, age: float) -> float:
    """Equation 4.4."""
    cost = sum(failure if time * TIE < age else preventive for time in times)
    length = sum(min(time, age) for time in times)
    return cost / length if length else math.inf


def optimal_composite(
    paths: Sequence[Sequence[float]],
    slopes: Sequence[float],
    preventive: float,
    failure: float,
    weights: Sequence[float],
) -> tuple[float, list[float]]:
    """The cost rate and the ages, for rising slopes.

    Each hypercube that holds a lower set is cheapest at the projection of its upper vertex
    (proposition 4.3).
    """
    sides = [list(itertools.pairwise([*sorted({0, *times}), math.inf])) for times in paths]
    best: tuple[float, list[float]] = math.inf, []
    for cube in itertools.product(*sides):
        ages = project([high for _, high in cube], slopes)
        if all(age > low * TIE for age, (low, _) in zip(ages, cube, strict=True)):
            cost = sum(
                weight * path_cost(times, preventive, failure, age)
                for weight, times, age in zip(weights, paths, ages, strict=True)
            )
            if cost * TIE < best[0]:
                best = cost, ages
    return best
