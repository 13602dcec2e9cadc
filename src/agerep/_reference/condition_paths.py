"""Units under a hazard model, simulated one event at a time."""

from collections.abc import Callable

import numpy as np

from agerep._types import Flags, Floats, Indices
from agerep.condition import HazardModel, MarkovProcess


def simulate(
    model: HazardModel, units: int, rng: np.random.Generator, age: float = 0, state: int = 0
) -> tuple[Floats, Indices, Floats]:
    """The ages [move, unit] of entering each state, those states, and the ages at failure."""
    process, baseline = model.process, model.baseline
    now, states = np.full(units, float(age)), np.full(units, state)
    entries, visited, lives = [], [], np.full(units, np.inf)
    while (alive := np.isinf(lives)).any():
        entries.append(np.where(alive, now, np.inf))
        visited.append(states)
        stays, following = np.full(units, np.inf), states.copy()
        for i in range(process.states):
            here = np.flatnonzero(alive & (states == i))
            if isinstance(process, MarkovProcess):
                rates = np.maximum(process.generator[i], 0)
                if rates.any():
                    stays[here] = rng.exponential(1 / rates.sum(), len(here))
                    following[here] = rng.choice(len(rates), len(here), p=rates / rates.sum())
            elif i < len(process.sojourns):
                stays[here], following[here] = process.sojourns[i].rvs(len(here), rng=rng), i + 1
        level = baseline.cumulative_hazard(now) + rng.exponential(size=units) / model.link[states]
        death = baseline._tree().ages_at(level)
        lives = np.where(alive & (death <= now + stays), death, lives)
        now, states = np.where(np.isinf(lives), now + stays, now), following
    return np.array(entries), np.array(visited), lives


def states_at(entries: Floats, visited: Indices, age: float | Floats) -> Indices:
    """Each unit's state at an age."""
    return np.asarray(visited[(entries <= age).sum(axis=0) - 1, np.arange(entries.shape[1])])


def cycles(
    paths: tuple[Floats, Indices, Floats],
    replace: Callable[[Floats, Indices], Flags],
    checks: list[float],
    on_entry: bool,
) -> tuple[Floats, Flags]:
    """Each cycle's length, and whether it fails. The rule is asked at the ages `checks`."""
    entries, visited, lives = paths
    ends = lives
    for when in [*checks, *(entries if on_entry else ())]:
        ages = np.minimum(when, lives)
        ends = np.where(
            replace(ages, states_at(entries, visited, ages)), np.minimum(ages, ends), ends
        )
    return ends, ends == lives
