import numpy as np
import pytest
from samples import UNITS, close, columns, printed, rescaled

from agerep import Costs, FitError, InputError, Lifetimes, optimal_age
from agerep._reference import weibull as reference
from agerep.lifetime import fit


def simulated(rng, n):
    time = np.round(rng.weibull(rng.uniform(1, 4), n), 2) + 0.01
    failed = (rng.random(n) < 0.7) | (np.arange(n) < 3)
    entry = time * rng.random(n) * (rng.random(n) < 0.3) * (np.arange(n) > 0)
    return Lifetimes(time, failed=failed, entry=entry, count=rng.integers(1, 4, n))


def test_equals_reference(rng):
    for _ in range(100):
        records = simulated(rng, rng.integers(5, 30))
        found, (shape, scale, likelihood) = fit(records), reference.fit(*columns(records))
        assert (found.distribution.shape, found.distribution.scale) == close((shape, scale), 1e-6)
        assert found.log_likelihood == pytest.approx(likelihood, abs=1e-9)
        assert found.aic == 4 - 2 * found.log_likelihood


@pytest.mark.parametrize(
    ("time", "failed", "count", "shape", "scale"),
    [
        ([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 100], "1.215545", "71.8322"),
        ([2, 8, 9, 20, 20], [1, 1, 1, 1, 0], [1, 9, 5, 10, 75], "1.809364", "40.07245"),
    ],
)
def test_heavy_censoring(time, failed, count, shape, scale):
    found = fit(Lifetimes(time, failed=failed, count=count)).distribution
    assert (found.shape, found.scale) == (printed(shape), printed(scale))


@pytest.mark.parametrize("unit", UNITS)
def test_units_only_rescale(rng, unit):
    records = simulated(rng, 20)
    base, found = fit(records).distribution, fit(rescaled(records, unit)).distribution
    assert (found.shape, found.scale) == close((base.shape, base.scale * unit), 1e-12)


def test_nearly_equal_failures_have_a_huge_shape():
    # For two failures the shape is 2.39935728/log of their ratio.
    assert fit([1e9, 1e9 + 1]).distribution.shape == close(2.39935728e9, 1e-6)


@pytest.mark.parametrize(
    "records",
    [[10, 10, 10], [7], Lifetimes([3, 5, 9], failed=[0, 0, 1]), Lifetimes([4, 4], failed=[1, 0])],
)
def test_no_finite_shape(records):
    with pytest.raises(FitError, match="no finite shape"):
        fit(records)


def test_failure_at_age_zero_is_named():
    with pytest.raises(InputError, match=r"time\[1\] is 0.0"):
        fit([3, 0, 5])
    assert fit(Lifetimes([3, 0, 5], failed=[1, 0, 1])).distribution == fit([3, 5]).distribution


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_batch_equals_loop_and_marks_failed_rows(rng, workers):
    time = rng.weibull(2, (9, 6))
    time[4] = 1
    batch = fit(time, workers=workers)
    policy = optimal_age(batch, Costs.from_ratio(0.2))
    assert batch.converged.tolist() == [row != 4 for row in range(9)]
    assert np.isnan([batch.distribution.shape[4], batch.aic[4], policy.age[4]]).all()
    for row in np.flatnonzero(batch.converged):
        one = fit(time[row])
        assert one.distribution.shape == batch.distribution.shape[row]
        assert one.covariance.tolist() == batch.covariance[row].tolist()
        assert optimal_age(one, Costs.from_ratio(0.2)).age == policy.age[row]
