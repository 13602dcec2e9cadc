import numpy as np
import pytest
from samples import CENSORING, awkward_records, close, member, observed, spans
from scipy import integrate, stats

from agerep import AgerepWarning, Costs, InputError, Lifetimes, optimal_age
from agerep._reference import curves as reference
from agerep.lifetime import Weibull, kaplan_meier, nelson_aalen, turnbull

# Worked by hand: at risk 7, 5, 2 at the failures 1, 6 (twice), 9.
SEVEN = Lifetimes([9, 1, 1, 6, 6, 8, 10], failed=[1, 1, 0, 1, 1, 0, 0])


def test_bounds_against_scipy(rng):
    time, failed = rng.integers(1, 20, 40), rng.random(40) < 0.6
    failed[time == time.max()] = False
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    ages = np.unique(time[failed])
    expected = theirs.confidence_interval(0.9, method="log-log")
    low, high = kaplan_meier(Lifetimes(time, failed=failed)).bounds(ages, 0.9)
    assert low == close(expected.low.evaluate(ages))
    assert high == close(expected.high.evaluate(ages))


@pytest.mark.parametrize("estimator", [kaplan_meier, nelson_aalen])
def test_bounds_stay_within_zero_and_one(rng, estimator):
    few = Lifetimes([1, 2, 3, 4, 5], failed=[1, 1, 1, 1, 0], count=[1, 1, 1, 1, 5000])
    for records in [few, *(awkward_records(rng) for _ in range(200))]:
        curve, ages = estimator(records), np.arange(-1, 62, 0.5)
        low, high = curve.bounds(ages)
        assert (np.diff([0 * ages, low, curve.sf(ages), high, 1 + 0 * ages], axis=0) >= 0).all()


def test_nelson_aalen_by_hand():
    expected = np.cumsum([0, 1 / 7, 2 / 5, 1 / 2])
    curve = nelson_aalen(SEVEN)
    assert curve.cumulative_hazard([0.5, 1, 7, 9]) == close(expected)
    assert curve.sf([0.5, 1, 7, 9]) == close(np.exp(-expected))


def test_restricted_mean_by_hand():
    curve, alive = kaplan_meier(SEVEN), np.cumprod([6 / 7, 3 / 5, 1 / 2])
    for t, widths in ((np.inf, [5, 3, 1]), (7, [5, 1, 0])):
        later = np.cumsum((alive * widths)[::-1])[::-1]
        assert curve.restricted_mean(t) == close(1 + later[0])
        assert curve.restricted_mean_variance(t) == close(later**2 @ [1 / 42, 2 / 15, 1 / 2])
    assert (curve.restricted_mean(0.5), curve.restricted_mean_variance(0.5)) == (0.5, 0)


def test_restricted_mean_of_failures_is_their_mean(rng):
    time = 1e9 + rng.random(50)
    assert kaplan_meier(time).restricted_mean() == close(time.mean())
    assert kaplan_meier(time).restricted_mean_variance() == close(time.var() / 50, 1e-9)


def test_smoothing_is_the_papers_sum_away_from_the_ends():
    weight = 15 / 16 * (1 - 0.25**2) ** 2 / 2
    assert kaplan_meier(SEVEN).smoothed_hazard(5.5, 2) == close(weight * 2 / 5)
    assert kaplan_meier(SEVEN).smoothed_density(5.5, 2) == close(weight * 6 / 7 * 2 / 5)


@pytest.mark.parametrize("bandwidth", [None, 3, 50])
def test_smoothing_loses_no_weight_at_the_ends(bandwidth):
    curve, ages = kaplan_meier(SEVEN), np.linspace(0, 10, 4001)
    failed = integrate.trapezoid(curve.smoothed_density(ages, bandwidth), ages)
    assert failed == close(1 - curve.sf(10), 1e-6)


def test_smoothing_finds_the_true_hazard(rng):
    life, ages = Weibull(2, 100), [30, 60, 100]
    curve = kaplan_meier(observed(rng, life.rvs(50_000, rng=rng), "right"))
    assert curve.smoothed_hazard(ages) == close(life.hazard(ages), 0.06)
    assert curve.smoothed_density(ages) == close(life.pdf(ages), 0.06)


def test_batch_equals_loop(rng):
    time, failed, ages = rng.integers(1, 9, (4, 9)), rng.random((4, 9)) < 0.6, np.arange(10.0)

    def everything(records, t):
        curve = kaplan_meier(records)
        methods = curve.restricted_mean, curve.restricted_mean_variance, curve.smoothed_density
        others = nelson_aalen(records).sf, turnbull(records, workers=2).sf
        return np.array([*curve.bounds(t), *(method(t) for method in (*methods, *others))])

    batch = everything(Lifetimes(time, failed=failed), ages[:, None])
    for row in range(4):
        one = everything(Lifetimes(time[row], failed=failed[row]), ages)
        assert batch[..., row].ravel() == close(one.ravel(), 1e-13)


def test_turnbull_is_kaplan_meier_on_exact_records(rng):
    for _ in range(500):
        records, ages = awkward_records(rng), np.arange(-1, 62, 0.5)
        assert turnbull(records).sf(ages) == pytest.approx(kaplan_meier(records).sf(ages), abs=1e-9)


@pytest.mark.parametrize("censoring", CENSORING)
def test_turnbull_against_self_consistency(rng, censoring):
    records = observed(rng, member("weibull").rvs(30, rng=rng), censoring)
    ages, mass = reference.turnbull(*spans(records), rounds=20_000)
    curve = turnbull(records)
    ends = curve.upper[curve.upper < records.time.max()]
    assert curve.sf(ends) == pytest.approx([mass[ages > end].sum() for end in ends], abs=2e-3)
    assert not curve.warnings


@pytest.mark.parametrize("censoring", ["once", "interval", "mixed"])
def test_turnbull_settles_on_large_samples(rng, censoring):
    life = member("weibull", 1e9)
    curve, ages = (
        turnbull(observed(rng, life.rvs(20_000, rng=rng), censoring)),
        life.ppf([0.2, 0.7]),
    )
    assert not curve.warnings
    assert curve.sf(ages) == pytest.approx([0.8, 0.3], abs=0.04)


def test_one_inspection_each_is_isotonic_regression():
    ages, failed, seen = np.array([1, 2, 3, 4]), np.array([1, 5, 3, 9]), 10
    records = Lifetimes.between(
        [*0 * ages, *ages], [*ages, *ages * np.inf], count=[*failed, *seen - failed]
    )
    assert turnbull(records).sf(ages) == close([0.9, 0.6, 0.6, 0.1], 1e-9)


def test_interval_records_serve_as_a_life():
    records = Lifetimes.between([10, 20, 30], [20, 30, 40], count=[1, 8, 1])
    with pytest.warns(AgerepWarning, match="between inspections"):
        policy = optimal_age(records, Costs(preventive=1, failure=5))
    assert (policy.age, policy.cost_rate) == (20, close(1.4 / 19))


@pytest.mark.parametrize("estimator", [kaplan_meier, nelson_aalen, turnbull])
def test_age_zero_counts_and_negative_is_refused(estimator):
    assert 0.7 < estimator([0, 1, 2, 3]).sf(0.5) < 0.8
    with pytest.raises(InputError, match=r"records\[1\] is -1"):
        estimator([3, -1])
