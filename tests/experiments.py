"""Experiments that worker processes can import, and campaigns of adaptive procedures."""

import os
import signal
from pathlib import Path

import numpy as np

from agerep import Costs, adaptive
from agerep.lifetime import Gamma, Lognormal, Mixture, Weibull

CALLS = []
COSTS, PILOT = Costs(preventive=1, failure=5), np.array([0.35, 0.7, 1.0, 1.2, 1.75])
METHODS = ["auto", "bather", "frees-ruppert", "aras-whitaker"]
SIX = [Weibull(1.5, 1), Weibull(2, 1), Weibull(4, 1), Lognormal(0, 0.4), Gamma(4, 0.25)]
SIX.append(Mixture([Weibull(0.7, 0.3), Weibull(4, 1.2)], [0.15, 0.85]))


def serve(procedure, lives):
    limits = []
    for life in lives:
        limits.append(procedure.next_age())
        procedure.record(min(life, limits[-1]), life < limits[-1])
    return np.array(limits)


def campaigns(life, method, replications, units=200, **options):
    sizes = {"units": units, "pilot_size": 5, "replications": replications}
    return adaptive.simulate(life, COSTS, method=method, rng=1, **sizes, **options)


def draws(setting, rng, size):
    CALLS.append(size)
    return {"x": rng.normal(setting, 1, size), "pair": rng.integers(0, 9, (size, 2))}


def every_kind(setting, rng, size):
    """Raw bits, which every version of NumPy draws alike."""
    CALLS.append(size)
    bits = rng.bit_generator.random_raw((size, 2)) >> np.uint64(11)
    share = bits[:, 0] / 2**53
    words = np.where(share < 0.5, "low", "high")
    return {"share": share * setting["scale"], "bits": bits, "low": share < 0.5, "word": words}


def dies_once(setting, rng, size):
    """Kills its own process at the first block of 100, if the file `setting` exists."""
    if size == 100 and os.path.exists(setting):
        try:
            Path(setting).unlink()
        except FileNotFoundError:
            pass
        else:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return draws(0, rng, size)


def fails_late(setting, rng, size):
    if setting == 1 and size == 100:
        raise ZeroDivisionError("no luck")
    return draws(setting, rng, size)
