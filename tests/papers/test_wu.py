"""The dissertation's tables, recomputed independently of this library."""

import numpy as np
import pytest
from samples import close, printed
from scipy import stats

from agerep import Costs, condition, optimal_age
from agerep._reference import hazard_models as reference
from agerep.condition import HazardModel, MarkovProcess, SemiMarkovProcess
from agerep.lifetime import Lognormal, Weibull
from agerep.spares import Pool, optimal_stock

COSTS, LINK, RATE = Costs(preventive=5, failure=30), np.exp([0, 2, 4]), -np.log(0.4)
MODEL = HazardModel(Weibull(2, 1), LINK, MarkovProcess.birth([RATE] * 2))
POOL = {"fleet_size": 10, "new_cost": 15, "remanufacture_cost": 5, "remanufacture_time": 0.2}
POOL |= {"failure_surcharge": 25, "ready_holding": 1.5, "process_holding": 1}


def row(text):
    return list(map(printed, text.split()))


def chain(sojourn):
    return HazardModel(Weibull(2, 1), LINK, SemiMarkovProcess([sojourn] * 2))


def test_no_monitoring_and_continuous():
    blind, watched = (
        optimal_age(MODEL.lifetime(), COSTS),
        condition.optimal_continuous(MODEL, COSTS),
    )
    assert [MODEL.lifetime().mean(), blind.age, blind.cost_rate] == row(
        "0.639877 0.28515 32.492898"
    )
    assert [*watched.ages, watched.cost_rate] == row("0.488 0.066 0.0089 24.401967")


@pytest.mark.parametrize(
    ("interval", "costs", "inspections"),
    [
        (0.001, "24.428573 24.396723", [487, 66, 9]),
        (0.01, "24.669809 24.350309", [48, 6, 1]),
        (0.05, "25.738080 24.156891", [9, 1, 1]),
        (0.1, "27.045535 23.894630", [4, 1, 1]),
        (0.2, "29.482939 23.606141", [2, 1, 1]),
        (1, "43.790479 27.855305", [1, 1, 1]),
        (10, "46.883984 33.851375", [1, 1, 1]),
    ],
)
def test_periodic(interval, costs, inspections):
    exact, frozen = (
        condition.optimal_periodic(MODEL, COSTS, interval=interval, frozen=f) for f in (False, True)
    )
    assert [exact.cost_rate, frozen.cost_rate] == row(costs)
    assert exact.ages / interval == close(inspections)
    assert interval != 0.2 or frozen.failure_probability == printed("0.1297")
    again = condition.evaluate(MODEL, COSTS, exact.ages, interval=interval)
    assert again.cost_rate == close(exact.cost_rate)


def test_dearer_failures():
    found = condition.optimal_periodic(MODEL, Costs(preventive=5, failure=[55, 105]), interval=0.01)
    assert found.cost_rate.tolist() == row("33.881713 47.040303")
    assert (found.ages * 100).round().tolist() == [[33, 4, 1], [23, 3, 1]]


@pytest.mark.parametrize(
    ("each", "upkeep", "best", "interval"),
    [(0.7, 9, "none", 0.2), (0.5, 9, "periodic", 0.2), (0.2, 4, "continuous", 0.1)],
)
def test_monitoring(each, upkeep, best, interval):
    prices = {"inspection_cost": each, "continuous_cost_rate": upkeep}
    found = condition.compare_monitoring(
        MODEL, COSTS, **prices, intervals=[0.01, 0.05, 0.1, 0.2, 1, 10]
    )
    assert (found.best, found.interval) == (best, interval)
    assert found.break_even_inspection_cost == printed("0.6020")
    assert condition.compare_monitoring(MODEL, COSTS, **prices).cost_rate <= found.cost_rate


@pytest.mark.parametrize(
    ("sojourn", "cost"),
    [
        (Weibull(0.7, 0.79), "26.465235"),
        (Weibull(0.8, 0.8826), "25.624886"),
        (Weibull(1, 1), "24.564465"),
        (Weibull(1.5, 1.1077), "23.436372"),
        (Weibull(2, 1.1284), "23.046896"),
        (Lognormal(-0.5, 1), "24.026428"),
        (Lognormal(-0.3469, 0.833), "23.403619"),
        (Lognormal(-0.1922, 0.62), "22.926354"),
        (Lognormal(-0.125, 0.5), "22.799014"),
    ],
)
def test_semi_markov(sojourn, cost):
    assert condition.optimal_continuous(chain(sojourn), COSTS).cost_rate == printed(cost)


def test_semi_markov_mean_life():
    assert chain(Weibull(1.5, 1.1077)).lifetime().mean() == printed("0.681213")


@pytest.mark.parametrize(
    ("shape", "scale", "loss"),
    [
        (0.7, 0.79, "0.0453"),
        (0.8, 0.8826, "0.0144"),
        (1.5, 1.1077, "0.0185"),
        (2, 1.1284, "0.0355"),
    ],
)
def test_a_policy_from_the_wrong_model(shape, scale, loss):
    model = chain(Weibull(shape, scale))
    wrong = condition.optimal_continuous(chain(Weibull(1, 1)), COSTS).ages.round(4)
    paid, best = condition.evaluate(model, COSTS, wrong), condition.optimal_continuous(model, COSTS)
    assert paid.cost_rate - best.cost_rate == pytest.approx(float(loss), abs=1e-4)


def test_against_the_papers_own_formulas():
    stay, ages = stats.weibull_min(2, scale=0.5), [0.5, 0.3, 0.1]
    pdf, sf = (lambda t: 8 * t * np.exp(-4 * t * t)), (lambda t: np.exp(-4 * t * t))
    found = condition.evaluate(chain(stay), COSTS, ages)
    cycle = reference.semi_markov_cycle(2, LINK, pdf, sf, ages)
    assert (found.cycle_length, found.failure_probability) == close(cycle, 1e-8)


def test_sensitivity():
    process = SemiMarkovProcess([Weibull(1.5, 1.1077)] * 2)

    def build(a, b, c):
        return HazardModel(Weibull(b, a), np.exp(c * np.arange(3)), process)

    spread = dict.fromkeys("abc", stats.truncnorm(-2.25, 2.25, 2, 0.4))
    found = condition.sensitivity(build, COSTS, spread, samples=64, rng=1).first_order
    assert list(found.values()) == pytest.approx([0.59, 0.40, 0], abs=0.1)


@pytest.mark.parametrize(
    ("stock", "cost"),
    [(10, "262.330171"), (11, "260.965571"), (None, "260.826972"), (13, "261.473417")],
)
def test_stock(stock, cost):
    found = optimal_stock(MODEL, Pool(**POOL), stock=stock)
    assert (found.stock, found.cost_rate) == (stock or 12, printed(cost))
    assert stock or found.ages.tolist() == row("0.5041 0.0682 0.0092")


@pytest.mark.parametrize(
    ("x", "cost", "stock"),
    [
        (0.2, "266.6633", 12),
        (0.4, "276.20615", 13),
        (0.5, "283.54557", 13),
        (0.6, "294.16766", 14),
        (0.8, "341.98712", 17),
    ],
)
def test_two_kinds_of_return(x, cost, stock):
    pool = Pool(
        **POOL, failed_remanufacture_cost=5 / (1 - x), failed_remanufacture_time=0.2 / (1 - x)
    )
    found = optimal_stock(MODEL, pool)
    assert (found.cost_rate, found.stock) == (printed(cost), stock)
