import math

import numpy as np
import pytest
from samples import close
from scipy import stats

from agerep import AgerepWarning, Costs, InputError, optimal_age
from agerep._reference import fleet_limits as reference
from agerep.age import cost_rate
from agerep.lifetime import Lognormal, Mixture, Weibull
from agerep.multiscale import CombinedScale, fleet_cost_rate, optimal_fleet_limits

COSTS, LIFE = Costs(preventive=1, failure=4), Weibull(4.8, 35)
SCALE = CombinedScale([1, 0.8], LIFE)
LIVES = {
    "weibull": lambda rng: Weibull(rng.uniform(1.2, 12), 1),
    "lognormal": lambda rng: Lognormal(0, rng.uniform(0.1, 0.7)),
    "two dips": lambda rng: Mixture([Weibull(9, rng.uniform(0.2, 0.5)), Weibull(9, 1)], [1, 4]),
    "records": lambda rng: rng.weibull(3, rng.integers(2, 30)),
}


@pytest.mark.parametrize(("scales", "nodes", "fleets"), [(2, 120, 25), (3, 26, 8)])
@pytest.mark.parametrize("name", LIVES)
def test_no_point_of_a_grid_is_cheaper(rng, name, scales, nodes, fleets):
    for _ in range(fleets):
        life, n, per = LIVES[name](rng), rng.integers(1, 8), rng.integers(scales)
        rates = rng.lognormal(0, rng.choice([0.1, 1, 2]), (n, scales - 1))
        weights, shares = np.append(1, rng.lognormal(0, 1, scales - 1)), rng.dirichlet(np.ones(n))
        costs, scale = Costs.from_ratio(rng.uniform(0.03, 1)), CombinedScale(weights, life)
        found = optimal_fleet_limits(scale, rates, costs, shares=shares, per="xyz"[per])
        rays = np.insert(rates, 0, 1, axis=1)
        paces = (rays @ weights)[:, None] / rays
        axes = [np.geomspace(0.1 / p.max(), 3 / p.min(), nodes) for p in paces.T]
        grid = np.vstack([np.stack(np.meshgrid(*axes), -1).reshape(-1, scales), found.limits])
        prices = cost_rate(life, costs, (grid[:, None] * paces).min(-1)) @ (shares * paces[:, per])
        assert found.cost_rate == close(prices[-1], 1e-9)
        assert found.cost_rate <= prices.min() * (1 + 1e-9)


def test_continuous_rates_against_quadrature():
    rates = stats.lognorm(0.7)
    found = optimal_fleet_limits(SCALE, rates, COSTS)
    cost = reference.unit_cost(lambda t: math.exp(-((t / 35) ** 4.8)), 0.8, 1, 4, False)
    objective = reference.continuous(cost, rates.pdf, 1e-3, 300)
    assert found.cost_rate == close(objective(found.limits), 1e-6)
    for nudge in np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        assert objective(found.limits * (1 + 1e-3 * nudge)) > objective(found.limits)
    assert optimal_fleet_limits(SCALE, Lognormal(0, 0.7), COSTS).limits == close(found.limits, 1e-6)


def test_a_large_fleet_is_like_its_distribution():
    rates = stats.lognorm(0.7)
    found = optimal_fleet_limits(SCALE, rates.ppf((np.arange(20_000) + 0.5) / 20_000), COSTS)
    assert found.limits == close(optimal_fleet_limits(SCALE, rates, COSTS).limits, 1e-3)


def test_limits_that_never_bind():
    age = optimal_age(LIFE, COSTS).age
    assert optimal_fleet_limits(SCALE, 2, COSTS).limits == close((age / 2.6, np.inf), 1e-7)
    for weights, limits in (([1, 0], (age, np.inf)), ([0, 1], (np.inf, age))):
        for rates in ([0.5, 2], stats.uniform(0.5, 2)):
            found = optimal_fleet_limits(CombinedScale(weights, LIFE), rates, COSTS)
            assert found.limits == close(limits, 1e-7)
    never = optimal_fleet_limits(CombinedScale([1, 1], Weibull(0.9, 1)), [1, 2], COSTS)
    assert (never.limits, never.saving) == ((np.inf, np.inf), 0)


def test_zero_usage():
    age = optimal_age(LIFE, COSTS).age
    assert optimal_fleet_limits(SCALE, [0, 2], COSTS).limits == close((age, age / 1.3), 1e-7)
    idle = optimal_fleet_limits(CombinedScale([0, 1], LIFE), [0, 2], COSTS)
    assert idle.limits == close((np.inf, age), 1e-7)
    for rates in ([0, 2], stats.uniform(0, 2)):
        with pytest.raises(InputError, match="per unit of y is infinite"):
            optimal_fleet_limits(SCALE, rates, COSTS, per="y")


def test_units_change_nothing():
    rates = np.array([0.5, 0.9, 2.1])
    plain = optimal_fleet_limits(SCALE, rates, COSTS)
    other = optimal_fleet_limits(
        CombinedScale([1, 0.8e-15], Weibull(4.8, 35e-6)), rates * 1e15, COSTS
    )
    assert other.limits == close(np.multiply(plain.limits, [1e-6, 1e9]), 1e-6)


def test_a_batch_equals_a_loop():
    scale, costs = CombinedScale([1, 0.8], Weibull([[3], [5]], 35)), Costs.from_ratio([0.2, 1])
    batch = optimal_fleet_limits(scale, [0.5, 2], costs, workers=2)
    one = optimal_fleet_limits(
        CombinedScale([1, 0.8], Weibull(5, 35)), [0.5, 2], Costs.from_ratio(0.2)
    )
    assert tuple(limit[1, 0] for limit in batch.limits) == one.limits
    assert fleet_cost_rate(scale, [0.5, 2], costs, one.limits)[1, 0] == close(one.cost_rate)


@pytest.mark.parametrize(
    ("life", "ratio"),
    [
        (Weibull(150, 1), 1e-9),
        (Weibull(40, 1), 1e-4),
        (Mixture([Weibull(30, 1), Lognormal(1, 2)], [9, 1]), 0.05),
        (stats.uniform(1, 0.3), 0.02),
    ],
)
def test_lives_that_fail_abruptly(life, ratio):
    """Two limits can give each of two rates the best age."""
    costs = Costs.from_ratio(ratio)
    best = optimal_age(life, costs)
    found = optimal_fleet_limits(CombinedScale([1, 1], life), [1, 3], costs)
    assert found.limits == close((best.age / 2, best.age * 0.75), 1e-6)
    assert found.cost_rate == close(3 * best.cost_rate, 1e-7)


@pytest.mark.parametrize("unit", [1, 3, 11, 1e-7, 1e9])
def test_a_unit_that_would_fail_at_its_limit_is_replaced_as_planned(unit):
    scale = CombinedScale([1, 1], np.array([10, 20, 30]) * unit)
    assert fleet_cost_rate(scale, 1, COSTS, [5 * unit, np.inf]) == close(0.2 / unit, 1e-11)


def test_a_distribution_of_rates_with_a_gap():
    groups, limits = [Lognormal(-1, 0.05), Lognormal(1.5, 0.05)], [14, 19]
    apart = [fleet_cost_rate(SCALE, group, COSTS, limits) for group in groups]
    together = fleet_cost_rate(SCALE, Mixture(groups, [0.29, 0.71]), COSTS, limits)
    assert together == close(np.dot([0.29, 0.71], apart), 1e-6)


def test_a_distribution_of_rates_with_a_life_in_steps():
    scale, rates = CombinedScale([1, 0.8], [18, 24, 25, 31, 40]), stats.uniform(0.2, 3)
    found = optimal_fleet_limits(scale, rates, COSTS)
    units = rates.ppf((np.arange(10**5) + 0.5) / 10**5)
    assert found.cost_rate == close(fleet_cost_rate(scale, units, COSTS, found.limits), 1e-4)


def test_negative_rates_are_a_doubt():
    with pytest.warns(AgerepWarning, match="negative values, which count as 0"):
        optimal_fleet_limits(SCALE, stats.norm(1, 1), COSTS)
    assert not optimal_fleet_limits(SCALE, stats.norm(1, 0.1), COSTS).warnings
