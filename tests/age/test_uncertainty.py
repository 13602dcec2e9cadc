import numpy as np
import pytest
from samples import CENSORING, FAMILIES, UNITS, close, member, observed
from scipy import stats

from agerep import Costs, FitError, InputError, Lifetimes, optimal_age
from agerep.age import cost_rate, uncertainty
from agerep.lifetime import Mixture, Weibull, fit
from agerep.lifetime._posterior import posterior

COSTS = Costs(preventive=1, failure=5)
LIFE = Weibull(2.5, 1)
MODES = pytest.mark.parametrize("family", ["weibull", None])


@MODES
def test_coverage(rng, family):
    lives, ends = LIFE.rvs((600, 30), rng=rng), rng.exponential(2.1, (600, 30))
    records = Lifetimes(np.minimum(lives, ends), failed=lives <= ends)
    low, high = uncertainty(records, COSTS, family=family, replications=400, rng=rng).age_interval
    truth = optimal_age(LIFE, COSTS).age
    assert 0.86 <= np.mean((low <= truth) & (truth <= high)) <= 0.94


def test_the_corrected_cost_has_under_half_the_bias(rng):
    found = uncertainty(LIFE.rvs((400, 10), rng=rng), COSTS, replications=300, rng=rng)
    paid = cost_rate(LIFE, COSTS, found.age)
    assert abs(np.mean(found.cost_rate - paid)) < abs(np.mean(found.estimated_cost_rate - paid)) / 2


def test_the_lognormal_posterior_has_a_closed_form(rng):
    logs = rng.normal(3, 0.5, 6)
    x, weights = posterior(fit(np.exp(logs), "lognormal")._estimate, 100_000, rng)
    student = (x[:, 1] - logs.mean()) / stats.sem(logs)
    for share in (0.05, 0.5, 0.95):
        assert weights @ (student < stats.t.ppf(share, 5)) == pytest.approx(share, abs=0.006)


@pytest.mark.parametrize("censoring", CENSORING)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_closes_in_on_the_truth(rng, family, censoring):
    records = observed(rng, member(family).rvs(800, rng=rng), censoring)
    found = uncertainty(records, COSTS, family=family, level=0.999, replications=200, rng=rng)
    truth = optimal_age(member(family), COSTS)
    assert found.age_interval[0] <= truth.age <= found.age_interval[1]
    assert found.cost_rate == close(truth.cost_rate, 0.25)
    assert round(found.run_to_failure_probability, 2) == (family == "exponential")


@pytest.mark.parametrize("censoring", ["exact", "truncated"])
def test_a_free_form_follows_what_no_family_does(rng, censoring):
    life = Mixture([Weibull(0.7, 0.3), Weibull(6, 1.2)], [0.15, 0.85])
    found = uncertainty(observed(rng, life.rvs(50_000, rng=rng), censoring), COSTS, rng=rng)
    assert found.age_interval == close((optimal_age(life, COSTS).age,) * 2, 0.07)
    assert found.cost_rate == close(cost_rate(life, COSTS, found.age), 0.02)


@MODES
def test_without_wear_out_running_to_failure_may_be_best(family):
    times = stats.weibull_min.ppf((np.arange(60) + 0.5) / 60, 0.8)
    found = uncertainty(times, COSTS, family=family, rng=1)
    assert found.age_interval[1] == np.inf
    assert found.run_to_failure_probability > 0.7


@MODES
@pytest.mark.parametrize("unit", UNITS)
def test_units_threads_and_counts_change_nothing(family, unit):
    times, count = np.array([3, 5, 6, 7, 9, 12.0]), [1, 2, 1, 3, 1, 1]
    plain = uncertainty(np.repeat(times, count), COSTS, family=family, rng=5)
    other = uncertainty(
        Lifetimes(times * unit, count=count), COSTS, family=family, rng=5, workers=2
    )
    assert np.array(other.age_interval) / unit == close(plain.age_interval, 1e-5)
    assert other.cost_rate * unit == close(plain.cost_rate, 1e-5)


def test_failures_at_age_zero_add_to_the_cost(rng):
    times = LIFE.rvs(4000, rng=rng) * (rng.random(4000) > 0.1)
    found = uncertainty(times, COSTS, rng=1)
    assert found.cost_rate == close(found.estimated_cost_rate, 0.03)


def test_mistakes():
    with pytest.raises(InputError, match="needs a family"):
        uncertainty(Lifetimes.between([1, 2, 5], [2, 4, 6]), COSTS)
    with pytest.raises(InputError, match="level is 90"):
        uncertainty([1, 2, 3], COSTS, level=90)
    with pytest.raises(FitError, match="no finite shape"):
        uncertainty([3, 3], COSTS)
    assert np.isnan(uncertainty([[3, 3], [1, 2]], COSTS).cost_rate).tolist() == [True, False]
