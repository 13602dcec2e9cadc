"""Whole campaigns of a procedure on a known life."""

import math
from dataclasses import dataclass

import numpy as np

from agerep import _arguments as check
from agerep._batch import run
from agerep._core import campaign
from agerep._costs import Costs
from agerep._errors import InputError
from agerep._results import Result, number, percent
from agerep._types import Floats, Seed
from agerep.adaptive._settings import Settings
from agerep.adaptive._state import LARGEST_PILOT
from agerep.age._problem import Problem
from agerep.lifetime._encoding import either
from agerep.lifetime._life import Life

_UNITS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Campaigns(Result):
    """How a procedure fared.

    Attributes
    ----------
    regret : array
        For each replication: the expected cost over the expected time of all units after the pilot,
        relative to the best age's cost rate, minus 1.
    mean_regret, standard_error : float
    regret_curve : array
        The mean regret up to each unit.
    estimates : array
        Each replication's last estimate of the best age.
    best_age : float
    """

    method: str
    regret: Floats
    mean_regret: float
    standard_error: float
    regret_curve: Floats
    estimates: Floats
    best_age: float

    def __str__(self) -> str:
        middle = number(float(np.sort(self.estimates)[len(self.estimates) // 2]), 4)
        return (
            f"{self.method}: regret {percent(self.mean_regret)} ± {100 * self.standard_error:.2f}. "
            f"The median last estimate is {middle}, and the best age {number(self.best_age, 4)}."
        )


def simulate(
    life: Life,
    costs: Costs,
    *,
    method: str,
    units: int,
    pilot_size: int,
    replications: int,
    rng: Seed = None,
    workers: int = 1,
    margin: float | None = None,
    exploration: float | None = None,
) -> Campaigns:
    """Run a procedure on `units` units in turn, after a pilot that runs to failure.

    The other arguments are as for `start`. The same `rng` gives every method the same lives.

    Examples
    --------
    >>> from agerep import Costs, adaptive
    >>> from agerep.lifetime import Weibull
    >>> found = adaptive.simulate(Weibull(2, 1), Costs(preventive=1, failure=5), units=200,
    ...                           method="aras-whitaker", pilot_size=5, replications=2000, rng=1)
    >>> 0.03 < found.mean_regret < 0.04
    True
    """
    settings = Settings.checked(costs, method, margin, exploration)
    count, pilot = _size("units", units, 10**8), _size("pilot_size", pilot_size, LARGEST_PILOT)
    rows = _size("replications", replications, 10**10)
    problem = Problem.checked(life, Costs(preventive=settings.ratio, failure=1), 0, 1)
    if problem.batch:
        raise InputError(f"life is a batch of shape {problem.batch}: give one")
    age, least = map(float, problem.optimum()[:2])
    if not least > 0:
        raise InputError("life has no finite mean, so there is no best cost rate to compare with")
    if not 1e-280 < least < 1e280 * min(settings.ratio, 1):
        raise InputError("life is too long or too short to simulate: use another unit of time")
    random, step = check.generator(rng), max(_UNITS_AT_ONCE // count, 2)
    terms = either(problem.life, ()), settings.encoded(), pilot
    regret, estimates, curve = np.empty(rows), np.empty(rows), np.zeros(count)
    for first in range(0, rows, step):
        out, key = np.empty((3, min(step, rows - first), count)), int(random.integers(1 << 63))
        run(campaign.simulate, out.shape[1], workers, *terms, key, out)
        with np.errstate(all="ignore"):
            so_far = out[0].cumsum(axis=1) / (least * out[1]).cumsum(axis=1) - 1
        if not (so_far < 1e150).all():
            raise InputError("life gives pilots whose ages are all 0 or inf, and so have no scale")
        regret[first : first + step], estimates[first : first + step] = so_far[:, -1], out[2, :, -1]
        curve += so_far.sum(axis=0) / rows
    error = float(regret.std(ddof=1)) / math.sqrt(rows) if rows > 1 else math.inf
    return Campaigns(method, regret, float(regret.mean()), error, curve, estimates, age)


def _size(name: str, value: int, most: int) -> int:
    if (size := check.whole_number(name, value, 1)) > most:
        raise InputError(f"{name} is {size}: it must be at most {most:,}")
    return size
