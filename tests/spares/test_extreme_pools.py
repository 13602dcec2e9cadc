"""Extreme but legal pools give a right answer or one of our errors."""

import pickle

import numpy as np
import pytest
from samples import close
from scipy import special, stats

from agerep import Costs, optimal_age
from agerep._core.erlang import best_stock
from agerep.condition import HazardModel, MarkovProcess, evaluate
from agerep.lifetime import Exponential, Lognormal, Weibull
from agerep.spares import Pool, optimal_stock

POOL = {"fleet_size": 10, "new_cost": 15, "remanufacture_cost": 5, "remanufacture_time": 0.2}
POOL |= {"failure_surcharge": 25, "ready_holding": 1.5, "process_holding": 1}


def price(pool, stock, length, failing):
    """Wu's equation 4.43."""
    demand = pool.fleet_size / length
    load = demand * pool.remanufacture_time
    lost = stats.poisson.logpmf(stock, load)
    lost = np.exp(lost - special.logsumexp(stats.poisson.logpmf(np.arange(stock + 1), load)))
    busy, each = load * (1 - lost), lost * pool.new_cost + (1 - lost) * pool.remanufacture_cost
    holding = pool.ready_holding * (stock - busy) + pool.process_holding * busy
    return holding + demand * (each + failing * pool.failure_surcharge)


@pytest.mark.parametrize("seed", range(10))
def test_no_other_age_or_stock_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    unit, money = rng.choice([1e-100, 1, 1e100], 2)
    shape = rng.choice([0.5, 1, 3, 25])
    life = rng.choice([Weibull(shape, unit), Lognormal(np.log(unit), 1 / shape)])
    new, remade, surcharge, ready, process = money * rng.choice([1e-3, 1, 5, 1e3], 5)
    pool = Pool(
        fleet_size=rng.choice([1e-3, 1, 30, 1000]),
        new_cost=new,
        remanufacture_cost=remade,
        remanufacture_time=unit * rng.choice([0, 1e-3, 3]),
        failure_surcharge=surcharge * rng.choice([0, 1, 1]),
        ready_holding=ready / unit,
        process_holding=process / unit,
    )
    found = optimal_stock(life, pool)
    assert pickle.loads(pickle.dumps(found)) == found
    cycle = life.restricted_mean(found.ages[0]), life.cdf(found.ages[0])
    assert found.cost_rate == close(price(pool, found.stock, *cycle), 1e-7)
    for age in [*life.ppf([1e-4, 0.1, 0.7]), np.inf, *found.ages[0] * np.array([0.99, 1, 1.01])]:
        for stock in {0, max(found.stock - 1, 0), found.stock + 1}:
            other = price(pool, stock, life.restricted_mean(age), life.cdf(age))
            assert found.cost_rate <= other * (1 + 1e-7)


@pytest.mark.parametrize("baseline", [Exponential(1), Weibull(1.02, 1)])
def test_a_short_stock_is_rationed_under_a_level_hazard(baseline):
    model = HazardModel(baseline, [0.2, 5], MarkovProcess.birth([2]))
    pool = Pool(**POOL | {"fleet_size": 100, "failure_surcharge": 15, "new_cost": 40})
    rule = evaluate(model, Costs.from_ratio(1), [np.inf, 0.74])
    by_hand = price(pool, 30, rule.cycle_length, rule.failure_probability)
    assert by_hand * 0.999 < optimal_stock(model, pool, stock=30).cost_rate <= by_hand


@pytest.mark.parametrize(("shape", "surcharge"), [(25, 1e10), (100, 0.01)])
def test_any_surcharge_with_instant_remanufacture_is_age_replacement(shape, surcharge):
    life = Weibull(shape, 1)
    pool = Pool(**POOL | {"new_cost": 5, "remanufacture_time": 0, "failure_surcharge": surcharge})
    alone = optimal_age(life, Costs(preventive=5, failure=5 + surcharge))
    for model in (life, HazardModel(life, [1], MarkovProcess([[0]]))):
        assert optimal_stock(model, pool).cost_rate == close(10 * alone.cost_rate, 1e-7)


def test_any_unit_of_money():
    prices = {name: 1e200 * POOL[name] for name in POOL if name[-4:] not in ("size", "time")}
    dear, plain = (optimal_stock(Weibull(2, 1), Pool(**POOL | own)) for own in (prices, {}))
    assert (dear.stock, dear.cost_rate / 1e200) == (plain.stock, close(plain.cost_rate, 1e-10))


def test_a_vast_load_that_is_barely_worth_stocking():
    stock, _ = best_stock(1e11, 1, 1.001e11, 0, np.inf)
    assert 1e11 - stock == close(np.sqrt(1e11 * 1001), 0.05)
