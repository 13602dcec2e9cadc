import numpy as np
import pytest
from samples import FAMILIES, UNITS, awkward_records, close, member, printed, tied_costs
from scipy import stats

from agerep import AgerepWarning, Costs, optimal_age
from agerep._reference import distributions as reference
from agerep.age import cost_rate
from agerep.lifetime import (
    CompetingRisks,
    Gamma,
    Gompertz,
    LogLogistic,
    Lognormal,
    Mixture,
    Weibull,
    fit,
)


@pytest.mark.parametrize("form", ["ours", "scipy", "table"])
@pytest.mark.parametrize(
    ("sigma", "failure", "age", "rate"),
    [
        (0.8, 5, "inf", "3.63074519e-3"),
        (0.8, 10, "313.9107", "5.40814120e-3"),
        (1.2, 50, "83.65313", "2.34238983e-2"),
    ],
)
def test_lognormal(form, sigma, failure, age, rate):
    life = {
        "ours": Lognormal(np.log(1000), sigma),
        "scipy": stats.lognorm(sigma, scale=1000),
        "table": stats.powerlognorm(1, sigma, scale=1000),
    }[form]
    policy = optimal_age(life, Costs(preventive=1, failure=failure))
    assert (policy.age, policy.cost_rate) == (printed(age), printed(rate))


def random_family(rng):
    scale, shape = rng.lognormal(0, 1), np.exp(rng.uniform(-0.7, 3))
    return [
        Weibull(shape, scale),
        Gamma(shape, scale / shape),
        LogLogistic(1 + shape, scale),
        Lognormal(np.log(scale), 1 / shape),
        Gompertz(np.exp(1 - shape), scale / shape),
    ][rng.integers(5)]


def random_life(rng):
    parts = [random_family(rng) for _ in range(rng.integers(2, 4))]
    return [parts[0], parts[0], Mixture(parts, rng.random(len(parts))), CompetingRisks(parts)][
        rng.integers(4)
    ]


@pytest.mark.parametrize("discount", [0, 0.3])
def test_no_age_on_a_fine_grid_is_cheaper(rng, discount):
    ages = np.append(np.geomspace(1e-4, 1e3, 700), np.inf)
    for _ in range(150):
        life, costs = random_life(rng), Costs.from_ratio(np.exp(rng.uniform(-6, 1)))
        policy = optimal_age(life, costs, discount_rate=discount)
        grid = cost_rate(life, costs, ages, discount_rate=discount)
        assert policy.cost_rate <= grid.min() * (1 + 1e-10), life
        assert policy.run_to_failure_cost_rate == close(grid[-1])
        assert policy.cost_rate == close(cost_rate(life, costs, policy.age, discount_rate=discount))
        low, high = policy.near_optimal_ages
        assert low <= policy.age <= high
        assert (grid[(low <= ages) & (ages <= high)] <= 1.0112 * policy.cost_rate).all()
        edges = cost_rate(life, costs, [low, min(high, policy.age * 1e9)], discount_rate=discount)
        assert edges[0] == close(1.01 * policy.cost_rate, 1e-7)
        assert high == np.inf or edges[1] == close(1.01 * policy.cost_rate, 1e-7)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("discount", [0, 0.2])
def test_equals_reference(family, discount):
    life = member(family)
    rate, age = reference.optimal_age(life.sf, life.hazard, 1, 8, (0.01, 1), discount)
    for unit in [1, *UNITS]:
        scaled = member(family, unit)
        for form in scaled, CompetingRisks([scaled]):
            policy = optimal_age(
                form, Costs(preventive=1, failure=8), discount_rate=discount / unit
            )
            assert (policy.age, policy.cost_rate) == close((age * unit, rate / unit), 1e-8)


def test_the_better_of_two_minima_wins():
    life = Mixture([Weibull(12, 1), Weibull(12, 5)], [0.3, 0.7])
    early, late = optimal_age(life, Costs.from_ratio([0.05, 0.2])).age
    assert early < 1 < 3 < late


def test_a_corner_can_be_best():
    policy = optimal_age(stats.expon(100, 50), Costs(preventive=1, failure=5))
    assert (policy.age, policy.cost_rate) == close((100, 0.01))


def test_uniform_has_a_closed_form():
    # With ratio r, the age solves τ² + 2rτ − 2r = 0.
    assert optimal_age(stats.uniform(), Costs.from_ratio(0.25)).age == close(0.5)


def test_discrete_scipy_life():
    costs = Costs.from_ratio(0.5)
    expected = optimal_age(np.arange(3, 10), costs)
    for life in stats.randint(3, 10), stats.rv_discrete(values=(range(3, 10), [1 / 7] * 7)):
        assert optimal_age(life, costs).cost_rate == close(expected.cost_rate)
    assert optimal_age(stats.poisson(40), costs).run_to_failure_cost_rate == close(1.5 / 40)


def test_near_optimal_ages_on_records(rng):
    for _ in range(300):
        records, costs = awkward_records(rng), tied_costs(rng)
        if records.time.all():
            discount, share = rng.choice([0, 0.1]), rng.choice([0.01, 0.3])
            policy = optimal_age(records, costs, discount_rate=discount)
            low, high = policy.ages_within(share)
            inside = np.linspace(low * (1 + 1e-9), min(high, 99), 200)
            ages = [low * (1 - 1e-6), high * (1 + 1e-9), *inside]
            rates = cost_rate(records, costs, ages, discount_rate=discount) / policy.cost_rate
            assert low <= policy.age <= high
            assert rates[2:].max() <= (1 + share) * (1 + 1e-9)
            assert rates[0] > 1 + share
            assert rates[1] > 1 + share or high == np.inf


@pytest.mark.parametrize("family", FAMILIES[:-1])
def test_no_clear_wear_out_is_a_warning(family):
    times = stats.expon.ppf((np.arange(30) + 0.5) / 30)
    with pytest.warns(AgerepWarning, match="no clear wear-out"):
        assert optimal_age(fit(times, family), Costs.from_ratio(0.1)).warnings


def test_wear_out_is_seldom_seen_where_there_is_none(rng):
    for n in (5, 30):
        found = fit(rng.exponential(1, (4000, n)))
        assert 0.02 < found._evidence.wears_out.mean() < 0.08
