"""Any continuous life as a table of Chebyshev series, laid out as _core/life.pyx describes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agerep._errors import InputError
from agerep._types import Floats

TERMS = 16
_ANGLES = np.pi * (np.arange(TERMS) + 0.5) / TERMS
NODES = np.cos(_ANGLES)
TO_SERIES = np.cos(np.outer(_ANGLES, np.arange(TERMS))) * 2 / TERMS
TO_SERIES[:, 0] /= 2
#: The series are also checked at each panel's ends, where a kink could hide beyond the last node.
_POINTS = np.concatenate([NODES, [-1, 1]])
_AT_ENDS = np.stack([(-1.0) ** np.arange(TERMS), np.ones(TERMS)], axis=1)
_NARROWEST, _MOST_PANELS = 1e-9, 20_000


class Support(NamedTuple):
    """The ages between which failures happen, and the table's variable u for them."""

    start: float
    end: float

    def u(self, t: Floats) -> Floats:
        """From ages."""
        return np.log(t - self.start) - (np.log(self.end - t) if self.end < math.inf else 0.0)

    def ages(self, u: Floats) -> tuple[Floats, Floats]:
        """The ages, and their slopes in u."""
        if self.end == math.inf:
            return self.start + np.exp(u), np.exp(u)
        past, short = (self.end - self.start) / (1 + np.exp([-u, u]))
        return np.where(u < 0, self.start + past, self.end - short), past / (1 + np.exp(u))


def tabulate(
    support: Support,
    initial: float,
    ages: Floats,
    hazards: Callable[[Floats], tuple[Floats, Floats]],
    name: str,
    accuracy: float = 2e-15,
) -> Floats:
    """Halve the panels between `ages` until the series are as accurate as their source.

    `hazards` gives the cumulative hazard since the start of the support, and the hazard. `initial`
    is the cumulative hazard at that start, and `accuracy` the absolute error of the probabilities.
    """
    edges = np.unique(support.u(ages))
    low, high = edges[:-1], edges[1:]
    done: list[Floats] = []
    while low.size:
        half = (high - low)[:, None] / 2
        t, stretch = support.ages(low[:, None] + half * (1 + _POINTS))
        cumulative, rate = hazards(t)
        values = np.stack([np.log(cumulative), rate * stretch / cumulative], axis=1)
        series = values[..., :TERMS] @ TO_SERIES
        error = np.abs(series[..., -2:]).sum(axis=-1)
        error[:, 0] += np.abs(series[:, 0] @ _AT_ENDS - values[:, 0, TERMS:]).sum(axis=-1)
        # The source's probabilities, and its ages, may be rounded to the last bit of 1.
        noise = (np.exp(cumulative + initial) + t * rate) / cumulative + t / stretch
        tolerance = 1e-12 + np.minimum(accuracy * noise.max(axis=-1), 1e-4)
        rough = ~(error[:, 0] <= tolerance * (1 + np.abs(series[:, 0, 0]) / 10))
        rough |= error[:, 1] > 100 * tolerance * (np.abs(series[:, 1, 0]) + 1e-3)
        rough &= half[:, 0] > _NARROWEST
        if sum(map(len, done)) + 2 * low.size > _MOST_PANELS:
            rough[:] = False
        done.append(np.column_stack([low, series.reshape(len(low), -1)])[~rough])
        middle = (low + high)[rough] / 2
        low, high = np.concatenate([low[rough], middle]), np.concatenate([middle, high[rough]])

    panels = np.concatenate(done) if done else np.empty((0, 1))
    if not (panels.size and np.isfinite(panels).all()):
        raise InputError(f"{name} does not give a usable survival curve and density")
    panels = panels[np.argsort(panels[:, 0])]
    head = [*support, initial, len(panels)]
    return np.concatenate([head, panels[:, 0], edges[-1:], panels[:, 1:].ravel()])
