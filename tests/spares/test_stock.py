import numpy as np
import pytest
from samples import close
from scipy import special

from agerep import Costs, InputError, optimal_age
from agerep._core.erlang import best_stock
from agerep.lifetime import Lognormal, Weibull
from agerep.spares import Pool, optimal_stock

POOL = {"fleet_size": 10, "new_cost": 15, "remanufacture_cost": 5, "remanufacture_time": 0.2}
POOL |= {"failure_surcharge": 25, "ready_holding": 1.5, "process_holding": 1}


def erlang(load, most):
    terms = np.arange(most) * np.log(load) - special.gammaln(np.arange(most) + 1)
    return np.exp(terms - np.logaddexp.accumulate(terms))


@pytest.mark.parametrize("load", [0.01, 3, 400, 1e5])
@pytest.mark.parametrize("worth", [-1, 0.9, 1.005, 1.02, 3, 1e4])
def test_the_loss_formula(load, worth):
    lost = erlang(load, int(1.3 * load) + 60)
    stock, shortage = best_stock(load, 1, worth * load, 0, np.inf)
    assert stock + worth * load * shortage == close(
        (np.arange(len(lost)) + worth * load * lost).min(), 1e-9
    )
    for level in (0, len(lost) // 2, int(load)):
        assert best_stock(load, 1, worth * load, level, level) == (level, close(lost[level], 1e-8))


@pytest.mark.parametrize("life", [Weibull(3, 1), Weibull(0.8, 1), Lognormal(0, 0.5)])
@pytest.mark.parametrize("fleet", [1, 40])
def test_against_a_grid(life, fleet):
    ages = np.append(np.geomspace(0.1, 5, 600), np.inf)
    best = min(
        (1.5 * np.arange(80) + fleet / m * (4.9 + 25 * q + 10.1 * erlang(fleet / m / 5, 80))).min()
        for m, q in zip(life.restricted_mean(ages), life.cdf(ages), strict=True)
    )
    assert (
        best * (1 - 1e-4)
        < optimal_stock(life, Pool(**POOL | {"fleet_size": fleet})).cost_rate
        <= best * (1 + 1e-12)
    )


@pytest.mark.parametrize("life", [Weibull(3, 1), [0.4, 0.9, 1, 1.1, 1.3]])
def test_a_vast_fleet_holds_little_more_than_its_work_in_process(life):
    found = optimal_stock(life, Pool(**POOL | {"fleet_size": 1e5}))
    alone = optimal_age(life, Costs(preventive=5.2, failure=30.2))
    assert (found.ages[0], found.cost_rate / 1e5) == close((alone.age, alone.cost_rate), 1e-3)


def test_mistakes():
    with pytest.raises(InputError, match="new_cost is -1"):
        Pool(**POOL | {"new_cost": -1})
    with pytest.raises(InputError, match="more stock is always better"):
        optimal_stock(Weibull(2, 1), Pool(**POOL | {"ready_holding": 0}))
