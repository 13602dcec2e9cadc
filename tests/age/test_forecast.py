import numpy as np
import pytest
from samples import UNITS, close
from scipy import stats

from agerep import Costs, InputError, optimal_age
from agerep._reference.fleet import simulate
from agerep.age import forecast
from agerep.lifetime import Exponential, Gamma, Mixture, Weibull

COSTS = Costs(preventive=1, failure=5)
LIVES = {
    "wear": Weibull(3, 10),
    "early": Weibull(0.6, 10),
    "mixture": Mixture([Weibull(0.7, 2), Weibull(8, 9)], [0.2, 0.8]),
    "scipy": stats.uniform(2, 11),
    "whole numbers": np.array([0, 2, 3, 3, 6, 9, 12.0]),
    # These share no step, and no few of them add up to a period's end: see docs/age.md.
    "records": np.array([0.71, 2.07, np.e, np.pi, 6.13, 12.47]),
}


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize("limit", [6, np.inf])
def test_against_a_simulated_fleet(rng, name, limit):
    life, ages, ends = LIVES[name], [0, 0, 1, 3, 6, 8], np.array([1, 3, 6, 12, 13, 30.0])

    def draw(n):
        return rng.choice(life, n) if isinstance(life, np.ndarray) else life.ppf(rng.random(n))

    counts = simulate(draw, limit, ages, ends, 4000 if name == "mixture" else 20_000)
    found = forecast(life, COSTS, age=limit, current_ages=ages, periods=ends)
    error = counts.std(axis=1) / np.sqrt(counts.shape[1])
    assert (np.abs([found.failures, found.planned] - counts.mean(axis=1)) <= 4 * error + 1e-4).all()
    assert found.cost == close(5 * found.failures + found.planned)


def test_gamma_has_a_closed_form():
    ends = np.array([1e-3, 0.5, 2, 20])
    found = forecast(Gamma(2, 1), COSTS, age=np.inf, current_ages=0, periods=ends)
    assert found.failures.cumsum() == close(ends / 2 + np.expm1(-2 * ends) / 4, 1e-5)


def test_planned_replacements_do_not_help_an_exponential():
    found = forecast(Exponential(4), COSTS, age=1, current_ages=[0, 0.3, 5], periods=[1, 2.5, 9])
    assert found.failures == close(3 / 4 * np.array([1, 1.5, 6.5]), 1e-6)


def test_spending_settles_at_the_cost_rate():
    life = Weibull(2.5, 1)
    policy = optimal_age(life, COSTS)
    found = forecast(life, COSTS, age=policy.age, current_ages=[0.1], periods=[500, 1000])
    assert found.cost[1] / 500 == close(policy.cost_rate, 1e-4)


def test_a_large_fleet_is_the_sum_of_its_units(rng):
    ages, terms = rng.uniform(0, 8, 600), {"age": 6, "periods": [2, 7, 20]}
    whole = forecast(LIVES["wear"], COSTS, current_ages=ages, **terms)
    parts = forecast(LIVES["wear"], COSTS, current_ages=ages.reshape(3, -1), workers=2, **terms)
    assert whole.failures == close(parts.failures.sum(axis=0), 1e-5)
    assert whole.planned == close(parts.planned.sum(axis=0), 1e-5)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    "make", [lambda u: Weibull(3, 10 * u), lambda u: u * LIVES["whole numbers"]]
)
def test_units_change_nothing(unit, make):
    def costs(u):
        ages, ends = np.array([0, 1, 3, 6]) * u, np.array([3, 5, 6, 18]) * u
        return forecast(make(u), COSTS, age=6 * u, current_ages=ages, periods=ends).cost

    assert costs(unit) == close(costs(1.0), 1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"age": 0}, "age is 0"),
        ({"current_ages": [1, -1]}, r"current_ages\[1\]"),
        ({"periods": [2, 2]}, r"periods\[1\] is 2"),
        ({"periods": [1e9]}, "same unit"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError, match=message):
        forecast(LIVES["wear"], COSTS, **{"age": 5, "current_ages": [1], "periods": [1]} | change)
