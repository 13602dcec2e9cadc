"""Inspection logs from a known model."""

import numpy as np

from agerep._reference.condition_paths import simulate, states_at
from agerep.condition import HazardModel, MarkovProcess
from agerep.lifetime import Weibull

MODEL = HazardModel(Weibull(2, 1), np.exp([0, 1.5, 3]), MarkovProcess.birth([1, 2]))


def log(rng, units, gap=0.02):
    """The arguments of Histories, at uneven times. The reading is the state."""
    entries, visited, lives = simulate(MODEL, units, rng)
    ends = np.minimum(lives, rng.uniform(0.2, 2, units))
    times = rng.uniform(0.5 * gap, 1.5 * gap, (int(2.5 / gap), units)).cumsum(axis=0)
    states, seen = np.array([states_at(entries, visited, t) for t in times]), times < ends
    fates = {"ends": dict(enumerate(ends)), "failed": dict(enumerate(ends == lives))}
    return np.nonzero(seen)[1], times[seen], states[seen].astype(float), fates
