"""The three procedures as Aras reviews them, each worked out afresh from all its results."""

import math
import random
from collections.abc import Callable, Sequence
from itertools import groupby

from scipy.integrate import quad


def aras_whitaker(
    results: Sequence[tuple[float, bool]], preventive: float, failure: float
) -> float:
    """The minimiser of K on the product-limit curve (section 4)."""
    alive, area, before, at_risk, best = 1.0, 0.0, 0.0, len(results), (math.inf, math.inf)
    for age, group in groupby(sorted(results), key=lambda result: result[0]):
        ends = [failed for _, failed in group]
        area, before = area + alive * (age - before), age
        best = min(best, ((failure * (1 - alive) + preventive * alive) / area, age))
        alive, at_risk = alive * (1 - sum(ends) / at_risk), at_risk - len(ends)
    return best[1]


def bather(results: Sequence[tuple[float, float]], preventive: float, failure: float) -> float:
    """The minimiser of K on ΣY/ΣZ (section 2). A result is (the age reached, η)."""
    area, before, best = 0.0, 0.0, (math.inf, math.inf)
    for age in sorted({min(result) for result in results} | {eta for _, eta in results}):
        watched = sum(eta >= age for _, eta in results)
        alive = sum(min(result) >= age for result in results) / watched
        if alive == 0:
            break
        area, before = area + alive * (age - before), age
        best = min(best, ((failure * (1 - alive) + preventive * alive) / area, age))
    return best[1]


def frees_ruppert_slope(
    first: float, second: float, centre: float, width: float, preventive: float, failure: float
) -> float:
    """Equation 6, with its missing factor, for g = log(1 + exp) and a uniform kernel."""
    age, rise = math.log1p(math.exp(centre)), 1 / (1 + math.exp(-centre))
    density = (abs(math.log(math.expm1(first)) - centre) < width) / (2 * width)
    spent = failure if second < age else preventive
    return (failure - preventive) * density * min(second, age) - rise * (first >= age) * spent


def campaign(
    draw: Callable[[random.Random], float],
    sf: Callable[[float], float],
    costs: tuple[float, float],
    pilot_size: int,
    units: int,
    rng: random.Random,
) -> float:
    """The expected cost over the expected time of one Aras-Whitaker campaign."""
    results = [(draw(rng), True) for _ in range(pilot_size)]
    margin, spent, served = 0.01 * sum(age for age, _ in results) / pilot_size, 0.0, 0.0
    for _ in range(units):
        limit, life = aras_whitaker(results, *costs) + margin, draw(rng)
        spent += costs[0] * sf(limit) + costs[1] * (1 - sf(limit))
        served += quad(sf, 0, limit)[0]
        results.append((min(life, limit), life < limit))
    return spent / served
