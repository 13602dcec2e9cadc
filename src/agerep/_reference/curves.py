"""Curves with no assumed form, and age replacement on them (Frickenstein, section I.A)."""

import math
from collections.abc import Sequence

import numpy as np

from agerep._types import Floats

#: Each age with a failure, and the probability of failing there.
Masses = list[tuple[float, float]]


def kaplan_meier(
    time: Sequence[float], failed: Sequence[bool], entry: Sequence[float], count: Sequence[float]
) -> list[tuple[float, float]]:
    """Each age with a failure, and the survival after it."""
    rows = [row for row in zip(time, failed, entry, count, strict=True) if row[3] > 0]
    steps, alive = [], 1.0
    for age in sorted({t for t, f, _, _ in rows if f}):
        died = sum(c for t, f, _, c in rows if f and t == age)
        at_risk = sum(
            c for t, f, e, c in rows if age <= t and (e < age or e == 0 or (f and t == age))
        )
        alive *= 1 - died / at_risk
        steps.append((age, alive))
    return steps


def masses(steps: list[tuple[float, float]], last: float) -> Masses:
    """The curve as a distribution. Those who outlast every step fail at the last record."""
    before = [1.0, *(alive for _, alive in steps)]
    drops = [(age, before[i] - alive) for i, (age, alive) in enumerate(steps)]
    return [*drops, (last, before[-1])]


def cost_rate(
    life: Masses, preventive: float, failure: float, age: float, discount: float = 0
) -> float:
    """Expected cost over expected length of one cycle (equation 1.3)."""
    cost = length = 0.0
    for time, mass in life:
        end = min(time, age)
        cost += mass * (failure if time < age else preventive) * math.exp(-discount * end)
        length += mass * (-math.expm1(-discount * end) / discount if discount else end)
    return cost / length if length else math.inf


def optimal_age(
    life: Masses, preventive: float, failure: float, discount: float = 0
) -> tuple[float, float]:
    """Try every record, and running to failure. Returns the cost rate and the age."""
    ages = [*(time for time, _ in life), math.inf]
    return min((cost_rate(life, preventive, failure, age, discount), age) for age in ages)


def turnbull(
    lower: Floats, upper: Floats, entry: Floats, count: Floats, rounds: int
) -> tuple[Floats, Floats]:
    """Turnbull's self-consistent masses, on every record's ends and a point between each two."""
    ends = np.unique(np.concatenate([lower, upper[np.isfinite(upper)], entry]))
    ages = np.sort(np.concatenate([ends, (ends[1:] + ends[:-1]) / 2, [ends[-1] + 1]]))
    low, high = lower[:, None], upper[:, None]
    possible = np.where(low == high, ages == low, (low < ages) & (ages <= high))
    visible = (ages > entry[:, None]) | (entry[:, None] == 0)
    mass = np.full(len(ages), 1 / len(ages))
    for _ in range(rounds):
        # Each unit seen stands also for those that failed before they could be seen.
        mass *= (count / (possible @ mass)) @ possible + (count / (visible @ mass)) @ ~visible
        mass /= mass.sum()
    return ages, mass


def median_ranks(time: Sequence[float], failed: Sequence[bool]) -> list[tuple[float, float]]:
    """Each failure's age and Bernard's plotting position, from Johnson's adjusted ranks."""
    points, rank, n = [], 0.0, len(time)
    for place, (age, running) in enumerate(sorted(zip(time, [not f for f in failed], strict=True))):
        if not running:
            rank += (n + 1 - rank) / (1 + n - place)
            points.append((age, (rank - 0.3) / (n + 0.4)))
    return points
