"""Experiments that worker processes can import."""

import os
import signal
from pathlib import Path

CALLS = []


def draws(setting, rng, size):
    CALLS.append(size)
    return {"x": rng.normal(setting, 1, size), "pair": rng.integers(0, 9, (size, 2))}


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
