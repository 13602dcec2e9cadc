import numpy as np
import pytest
from samples import awkward_records, close, columns
from scipy import stats

from agerep import AgerepWarning, Costs, InputError, Lifetimes, optimal_age
from agerep._reference import curves as reference
from agerep.lifetime import kaplan_meier


def test_worked_by_hand():
    # The unit that enters at 2 is not at risk at 2; the one that leaves at 2 is.
    records = Lifetimes([6, 2, 2, 4, 9], failed=[1, 1, 0, 1, 0], entry=[0, 0, 0, 2, 5])
    curve = kaplan_meier(records)
    assert curve.time.tolist() == [2, 4, 6, 9]
    assert curve.at_risk.tolist() == [3, 2, 2, 1]
    assert curve.failures.tolist() == [1, 1, 1, 0]
    assert curve.sf([-1, 1.9, 2, 5, 9, 9.1]) == close([1, 1, 2 / 3, 1 / 3, 1 / 6, 0])


def test_equals_reference(rng):
    for _ in range(1500):
        records = awkward_records(rng, rng.choice([6, 60]))
        curve = kaplan_meier(records)
        for age, alive in reference.kaplan_meier(*columns(records)):
            assert curve.sf(age) == pytest.approx(alive, abs=1e-13)


@pytest.mark.parametrize("decimals", [1, 15])
def test_equals_scipy_on_a_large_sample(rng, decimals):
    time = np.round(rng.lognormal(0, 3, 50_000), decimals)
    running = rng.random(time.size) < 0.3
    expected = stats.ecdf(stats.CensoredData.right_censored(time, running)).sf
    curve = kaplan_meier(Lifetimes(time, failed=~running))
    assert np.abs(curve.sf(expected.quantiles) - expected.probabilities).max() < 1e-12


@pytest.mark.parametrize("n", [1, 2, 9, 999, 1000, 2**21 + 1])
def test_counts_of_one_change_no_bit(rng, n):
    """They take the other scan and the other sort."""
    for _ in range(100 if n < 99 else 1):
        time, failed = np.ceil(n * rng.weibull(2, n)), rng.random(n) < 0.6
        plain, counted = (kaplan_meier(Lifetimes(time, failed=failed, count=c)) for c in (None, 1))
        assert plain == counted
        assert plain._steps.evidence == counted._steps.evidence


def test_a_failure_at_age_zero_counts():
    assert kaplan_meier([0, -0.0, 1, 2]).sf(0.5) == 0.5


@pytest.mark.parametrize("workers", [1, 4])
def test_batch_equals_loop(rng, workers):
    time, count = rng.integers(1, 9, (2, 3, 7)), rng.integers(1, 4, 7)
    batch = kaplan_meier(Lifetimes(time, count=count), workers=workers)
    for row in np.ndindex(2, 3):
        one = kaplan_meier(Lifetimes(time[row], count=count))
        assert one.sf(4) == batch.sf(4)[row]
        assert batch.survival[row][: len(one.time)].tolist() == one.survival.tolist()
        assert (batch.time[row][len(one.time) :] == one.time[-1]).all()


def test_a_curve_that_dies_before_most_units_enter_is_doubted():
    with pytest.warns(AgerepWarning) as caught:
        policy = optimal_age(Lifetimes([1, 8, 9], entry=[0, 5, 5]), Costs.from_ratio(1))
    assert "ignores all who entered later" in policy.warnings[0]
    assert caught[0].filename == __file__


def test_negative_time():
    with pytest.raises(InputError, match=r"records\[1\] is -1"):
        kaplan_meier([1, -1])
