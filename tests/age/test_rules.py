import itertools

import numpy as np
import pytest
from samples import FAMILIES, UNITS, awkward_records, close, member, printed, tied_costs, tied_times
from scipy import integrate, optimize, stats

from agerep import AgerepWarning, Costs, InputError, age, datasets, optimal_age
from agerep.lifetime import CompetingRisks, Exponential, Gamma, Lognormal, Mixture, Weibull

LIFE, COSTS = Weibull(2.5, 1000), Costs(preventive=1, failure=5)
RULES = [age.optimal_block, age.optimal_minimal_repair, age.optimal_one_cycle]


def least(cost, low, high):
    found = optimize.minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-12})
    return found.x, found.fun


@pytest.mark.parametrize("ratio", [1e-7, 0.01, 0.1, 0.24])
def test_block_against_the_gamma_renewal_function(ratio):
    best, rate = least(lambda t: (ratio + t / 2 + np.expm1(-2 * t) / 4) / t, 1e-5, 10)
    policy = age.optimal_block(Gamma(2, 1), Costs(preventive=ratio, failure=1))
    assert (policy.age, policy.cost_rate) == (close(best, 1e-5), close(rate, 1e-8))


def test_block_that_never_pays():
    for life in Gamma(2, 1), Exponential(2), Weibull(0.5, 1):
        policy = age.optimal_block(life, Costs(preventive=0.26, failure=1))
        assert (policy.age, policy.cost_rate) == (np.inf, close(0.5))


def test_block_on_a_mixture_against_simulation(rng):
    life = Mixture([Weibull(0.7, 0.3), Weibull(6, 1.2)], [0.1, 0.9])
    policy, times = age.optimal_block(life, COSTS), life.rvs((200_000, 8), rng=rng).cumsum(axis=1)
    assert policy.failures == close((times < policy.age).sum(axis=1).mean(), 0.02)
    assert policy.cost_rate > optimal_age(life, COSTS).cost_rate


def test_block_on_records_against_enumeration(rng):
    for _ in range(100):
        times, costs, unit = tied_times(rng), tied_costs(rng), rng.choice(UNITS)
        renewals = np.eye(1, 61)[0]
        for t in range(1, 61):
            renewals[t] = sum(renewals[t - int(x)] for x in times if x <= t) / len(times)
        ends = np.arange(1, int(times.max()) + 1)
        rates = (costs.preventive + costs.failure * (renewals.cumsum()[ends - 1] - 1)) / ends
        expected = min(rates.min(), costs.failure / times.mean())
        assert age.optimal_block(times * unit, costs).cost_rate == close(expected / unit)


def test_block_on_many_records_nears_their_distribution():
    policy = age.optimal_block(LIFE.ppf((np.arange(20_000) + 0.5) / 20_000), COSTS)
    assert policy.cost_rate == close(age.optimal_block(LIFE, COSTS).cost_rate, 2e-4)


@pytest.mark.parametrize("life", [LIFE, CompetingRisks([LIFE]), stats.exponweib(1, 2.5, 0, 1000)])
def test_minimal_repair(life):
    policy = age.optimal_minimal_repair(life, Costs(preventive=[1, 5], failure=[5, 1]))
    assert policy.age.tolist() == [printed("446.658"), printed("1618.645")]
    assert policy.saving.tolist() == [1, 1]


@pytest.mark.parametrize(
    "life",
    [
        member("gamma"),
        member("gompertz"),
        CompetingRisks([Weibull(0.5, 9), Weibull(3, 1)]),
        stats.uniform(0, 3),
    ],
)
def test_minimal_repair_against_a_search(life):
    best, rate = least(lambda t: (1 - 5 * np.log(life.sf(t))) / t, 0.01, 2)
    policy = age.optimal_minimal_repair(life, COSTS)
    assert (policy.age, policy.cost_rate) == (close(best, 1e-6), close(rate))


def test_minimal_repair_without_wear():
    assert age.optimal_minimal_repair(Exponential(10), COSTS).cost_rate == 0.5
    with pytest.warns(AgerepWarning, match="falls to 0"):
        assert age.optimal_minimal_repair(Lognormal(0, 0.3), COSTS).age == np.inf


def test_minimal_repair_on_records_by_hand():
    policy = age.optimal_minimal_repair([4, 10, 11], Costs(preventive=1, failure=1))
    assert (policy.age, policy.cost_rate) == (10, close((1 + 1 / 3) / 10))


@pytest.mark.parametrize("life", [*map(member, ["weibull", "lognormal", "gamma"]), Weibull(1.2, 1)])
def test_one_cycle_against_quadrature(life):
    def spent(t):
        return (
            5 * integrate.quad(lambda y: life.pdf(np.exp(y)), -200, np.log(t), points=[-20, -5])[0]
        )

    best, rate = least(lambda t: spent(t) + life.sf(t) / t, 0.05, 1)
    policy = age.optimal_one_cycle(life, COSTS)
    assert (policy.age, policy.cost_rate) == (close(best, 1e-6), close(rate, 1e-9))
    assert policy.run_to_failure_cost_rate == close(spent(100), 1e-8)


def test_one_cycle_on_records(rng):
    for _ in range(100):
        times, costs = tied_times(rng), tied_costs(rng)
        rates = [
            np.where(times < t, costs.failure / times, costs.preventive / t).mean() for t in times
        ]
        assert age.optimal_one_cycle(times, costs).cost_rate == close(min(rates))


@pytest.mark.parametrize("life", [Exponential(1), Weibull(0.5, 1), member("gompertz"), [0, 1]])
def test_one_cycle_can_be_infinite(life):
    with pytest.raises(InputError, match="infinite at every age"):
        age.optimal_one_cycle(life, COSTS)


@pytest.mark.parametrize(("rule", "unit"), list(itertools.product(RULES, UNITS)))
def test_units_only_rescale_and_a_batch_equals_a_loop(rule, unit):
    costs = Costs(preventive=[unit, 2 * unit], failure=9 * unit)
    policy = rule(member("gamma", unit), costs, workers=2)
    for i in range(2):
        one = rule(member("gamma"), Costs(preventive=1 + i, failure=9))
        assert (policy.age[i], policy.cost_rate[i]) == close((one.age * unit, one.cost_rate), 1e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_availability(family):
    life, down = member(family, 100), Costs(preventive=2, failure=30)
    policy, ages = age.optimal_availability(life, down), np.geomspace(1, 1e4, 2000)
    up = life.restricted_mean(ages)
    assert policy.availability == close((up / (up + 2 + 28 * life.cdf(ages))).max(), 1e-6)


def test_time_on_test_of_an_exponential_is_the_diagonal():
    curve = age.total_time_on_test(Exponential(7))
    assert curve.time_on_test == close(curve.failed)


def test_ratio_ranges_agree_with_optimal_age(rng):
    for _ in range(300):
        records = awkward_records(rng)
        if records.time.all():
            ranges = age.ratio_ranges(records)
            assert (ranges.lower[0], ranges.upper[-1]) == (0, np.inf)
            ends = [
                np.maximum(ranges.lower * 1.000001, 1e-9),
                np.minimum(ranges.upper / 1.000001, 1e4),
            ]
            found = optimal_age(records, Costs.from_ratio(ends)).age
            assert (found == ranges.ages).all()


def test_traction_motors_keep_their_last_age_from_a_quarter():
    ranges = age.ratio_ranges(datasets.load("traction_motors")["days"])
    assert ranges.ages[-1] == 1200
    assert ranges.lower[-1] <= 0.25
