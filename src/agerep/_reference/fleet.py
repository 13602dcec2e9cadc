"""A fleet under age replacement, simulated one replacement at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from agerep._types import Floats


def simulate(
    draw: Callable[[int], Floats],
    limit: float,
    current_ages: Sequence[float],
    ends: Floats,
    runs: int,
) -> Floats:
    """[failure or planned, run, period]: the number of replacements. `draw` gives new lives."""
    counts = np.zeros((2, runs, len(ends) + 1))
    for age in current_ages:
        lives = draw(runs)
        while 0 < age < limit and (dead := lives <= age).any():
            lives[dead] = draw(int(dead.sum()))
        if age >= limit:
            age, lives = limit, np.full(runs, np.inf)
        now = np.full(runs, -float(age))
        while now.min() <= ends[-1]:
            now += np.minimum(lives, limit)
            counts[(lives >= limit).astype(int), np.arange(runs), np.searchsorted(ends, now)] += 1
            lives = draw(runs)
    return counts[..., :-1]
