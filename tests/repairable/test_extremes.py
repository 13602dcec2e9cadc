"""Extreme but legal histories give a right answer, or one of our errors."""

import contextlib
import json
import pickle

import numpy as np
import pytest

from agerep import FitError, InputError, repairable
from agerep.repairable import Repairs

FITS = {
    "power law": lambda repairs, rng: repairable.fit_power_law(repairs),
    "ageing": lambda repairs, rng: repairable.fit_ageing(
        repairs, kind=rng.choice([None, None, "A"]), first=rng.integers(2)
    ),
    "virtual age": lambda repairs, rng: repairable.fit_virtual_age(
        repairs, model=rng.choice(["I", "II"])
    ),
    "renewal": lambda repairs, rng: repairable.fit_renewal(
        repairs, by=rng.choice([None, "pooled", "kind", "number", "both"])
    ),
}


def some_repairs(rng):
    """Few or many; tied, regular, nearly equal or far apart; and units with none."""
    units, each = rng.choice([1, 2, 12]), rng.choice([1, 2, 3, 7])
    gaps = [
        lambda size: rng.exponential(size=size),
        lambda size: np.ones(size),
        lambda size: 1 + 1e-13 * rng.random(size),
        lambda size: rng.integers(0, 3, size) + (np.arange(each) == 0),
        lambda size: 10.0 ** rng.integers(-7, 7, size),
    ][rng.integers(5)]((units, each))
    ages = gaps.cumsum(axis=1) * rng.choice([1e-300, 1e-9, 1, 1e12, 1e290])
    last = np.append(ages[:, -1] * rng.choice([1, 1.1, 1e6]), rng.choice([0, ages.max()]))
    return Repairs(
        np.repeat(np.arange(units), each),
        ages.ravel(),
        ends=dict(enumerate(last)) if rng.random() < 0.7 else None,
        kind=rng.choice(["A", "new"], ages.size),
        last_working=ages.ravel() * rng.choice([1, 1, 1, 0, 0.9, 1 - 1e-16]),
    )


def check_result(result):
    assert "nan" not in str(result)
    assert "NaN" not in json.dumps(result.to_dict())
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", FITS)
def test_models(rng, name):
    for _ in range(50):
        repairs = some_repairs(rng)
        with contextlib.suppress(InputError, FitError):
            model = FITS[name](repairs, rng)
            check_result(model)
            assert np.isfinite(model.log_likelihood)
            assert all(left >= 0 for left in model.outlook()["next_repair_in"])
            if name != "renewal":
                parameter = "shape" if name == "power law" else "factor"
                low, high = model.interval(parameter, rng.choice([1e-6, 0.95, 1 - 1e-12]))
                assert low * (1 - 1e-9) <= getattr(model, parameter) <= high * (1 + 1e-9)
            assert model.life(repairs.units[-1]).mean() >= 0


def test_comparisons(rng):
    for _ in range(10):
        with contextlib.suppress(FitError):
            found = repairable.compare(some_repairs(rng), folds=2)
            check_result(found)
            assert np.isfinite(found.bic[found.best])


def test_curves_and_tests(rng):
    for _ in range(100):
        repairs = some_repairs(rng)
        curve, ages = repairable.mean_cumulative(repairs), [0, *repairs.age, 1e308]
        check_result(curve)
        low, high = curve.bounds(ages)
        assert ((low >= 0) & (low <= curve(ages)) & (curve(ages) <= high)).all()
        assert (np.diff(curve(np.sort(ages))) >= 0).all()
        with contextlib.suppress(InputError, FitError):
            assert (curve.intensity(repairs.age) >= 0).all()
        check_result(trend := repairable.trend_test(repairs))
        assert 0 <= trend.p_value <= 1
        with contextlib.suppress(FitError):
            check_result(means := repairable.equal_means_test(repairs, numbers=range(3)))
            assert 0 <= means.p_value <= 1


def test_a_hazard_that_overflows_leaves_the_likelihood_finite(rng):
    ages = 1e-300 * (1 + 1e-13 * rng.random(5))
    assert np.isfinite(repairable.fit_renewal(Repairs(range(5), ages)).log_likelihood)
