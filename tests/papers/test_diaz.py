"""The haul-truck study of Diaz et al., recomputed independently of this library."""

import numpy as np
import pytest
from samples import close, printed
from scipy import stats

from agerep import AgerepWarning, Costs, datasets, optimal_age
from agerep._reference import fleet_limits as reference
from agerep.lifetime import Weibull, fit
from agerep.multiscale import CombinedScale, fit_scale, fleet_cost_rate, optimal_fleet_limits

HOURS, CYCLES = datasets.load("haul_trucks").values()
SCALE, COSTS = CombinedScale([1, 0.8], Weibull(4.8, 35)), Costs(preventive=1, failure=4)
SITES = {"rates": [0.5, 0.9, 1.3, 1.7, 2.1], "shares": [11, 24, 37, 51, 32]}
SPREAD = {"rates": stats.truncweibull_min(2.6, 0.5 / 1.5, 2.1 / 1.5, scale=1.5)}
DOWNTIMES = Costs(preventive=12, failure=36)


@pytest.mark.parametrize(
    ("alpha", "row"), [(0.8, "4.8425 35.044 0.9930"), (0, "7.618 16.84 0.9501")]
)
def test_rank_regression(alpha, row):
    found = fit(HOURS + alpha * CYCLES, method="rank")
    assert [*found.parameters.values(), found.r_squared] == list(map(printed, row.split()))


def test_the_methods_disagree_and_say_so():
    with pytest.warns(AgerepWarning, match="disagree.*mle gives x . 0.0916"):
        assert fit_scale(HOURS, CYCLES, method="r-squared").weights[1] == printed("0.826")
    with pytest.warns(AgerepWarning, match="disagree.*r-squared gives x . 0.82"):
        assert fit_scale(HOURS, CYCLES).weights[1] == printed("0.0916")


def test_contributions():
    found = fit_scale(HOURS, CYCLES, method="r-squared")
    parts = found.weights * [HOURS.mean(), CYCLES.mean()]
    assert found.contributions == close(parts / parts.sum())


def test_the_single_scale_limit():
    assert optimal_age(Weibull(7.9, 16.9), COSTS).age == printed("11.520")


@pytest.mark.parametrize(
    ("fleet", "costs", "per", "row"),
    [
        (SITES, COSTS, "x", "12.874 14.999 0.133066"),
        (SITES, COSTS, "y", "13.195 14.781 0.097073"),
        (SPREAD, COSTS, "x", "12.090 14.684 0.123472"),
        (SPREAD, COSTS, "y", "12.603 14.286 0.102279"),
        (SPREAD, DOWNTIMES, "x", "13.187 16.000 1.365175"),
        (SPREAD, DOWNTIMES, "y", "13.742 15.570 1.130793"),
    ],
)
def test_limits(fleet, costs, per, row):
    found = optimal_fleet_limits(SCALE, costs=costs, per=per, **fleet)
    assert [*found.limits, found.cost_rate] == list(map(printed, row.split()))
    if fleet is SPREAD:
        prices = costs.preventive, costs.failure
        unit = reference.unit_cost(lambda t: np.exp(-((t / 35) ** 4.8)), 0.8, *prices, per == "y")
        objective = reference.continuous(unit, fleet["rates"].pdf, 0.5, 2.1)
        for nudge in 2e-4 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
            assert objective(found.limits + nudge) > objective(found.limits)
    again = fleet_cost_rate(SCALE, costs=costs, limits=found.limits, per=per, **fleet)
    assert again == close(found.cost_rate, 1e-9)


@pytest.mark.parametrize(("per", "saved"), [("x", "0.112"), ("y", "0.089")])
def test_saving_over_a_limit_in_hours(per, saved):
    best = optimal_fleet_limits(SCALE, costs=COSTS, per=per, **SITES)
    usual = fleet_cost_rate(SCALE, costs=COSTS, limits=[11.5, np.inf], per=per, **SITES)
    assert 1 - best.cost_rate / usual == printed(saved)
    alone = [best.single_limits[0], np.inf]
    fairly = fleet_cost_rate(SCALE, costs=COSTS, limits=alone, per=per, **SITES)
    assert best.saving_over_single == close(1 - best.cost_rate / fairly)
