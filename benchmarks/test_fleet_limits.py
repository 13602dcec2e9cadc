import math

import numpy as np
import pytest
from scipy import stats

from agerep import Costs
from agerep._reference import fleet_limits as reference
from agerep.lifetime import Weibull
from agerep.multiscale import CombinedScale, optimal_fleet_limits

SCALE, COSTS = CombinedScale([1, 0.8], Weibull(4.8, 35)), Costs(preventive=1, failure=4)
UNIT = reference.unit_cost(lambda t: math.exp(-((t / 35) ** 4.8)), 0.8, 1, 4, False)
RATES, SHARES = [0.5, 0.9, 1.3, 1.7, 2.1], [n / 155 for n in (11, 24, 37, 51, 32)]
KEPT = math.exp(-((0.5 / 1.5) ** 2.6)) - math.exp(-((2.1 / 1.5) ** 2.6))


def density(rate):
    return 2.6 / rate * (rate / 1.5) ** 2.6 * math.exp(-((rate / 1.5) ** 2.6)) / KEPT


FLEETS = {
    "five rates": ({"rates": RATES, "shares": SHARES}, reference.discrete(UNIT, RATES, SHARES)),
    "a distribution of rates": (
        {"rates": stats.truncweibull_min(2.6, 0.5 / 1.5, 2.1 / 1.5, scale=1.5)},
        reference.continuous(UNIT, density, 0.5, 2.1),
    ),
}


@pytest.mark.parametrize("name", FLEETS)
def test_fleet_limits(race, name):
    fleet, objective = FLEETS[name]

    def ours():
        return optimal_fleet_limits(SCALE, costs=COSTS, **fleet).limits

    def plain():
        return reference.best_limits(objective, 40)[1]

    np.testing.assert_allclose(ours(), plain(), rtol=1e-5)
    job = f"fleet limits, {name}, against the reference"
    race(job, lambda: [ours() for _ in range(20)], plain, faster=100, jobs=(20, 1), rounds=7)


def test_growth(race, rng):
    large, small = (rng.lognormal(0, 0.5, n) for n in (10**5, 10**4))
    race(
        "fleet limits: 10^5 units against 10^4",
        lambda: optimal_fleet_limits(SCALE, large, COSTS),
        lambda: optimal_fleet_limits(SCALE, small, COSTS),
        slower=15,
    )
