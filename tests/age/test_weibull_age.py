import math

import mpmath
import numpy as np
import pytest
from samples import UNITS, close, printed

from agerep import Costs, InputError, optimal_age
from agerep._reference import distributions as reference
from agerep.age import cost_rate
from agerep.lifetime import Weibull

COSTS = Costs(preventive=1, failure=5)


@pytest.mark.parametrize(
    ("shape", "preventive", "discount", "age", "cost"),
    [
        (2.5, 1, 0, "493.0469576", "3.46204274e-3"),
        (2.5, 1, 0.001, "530.2673531", "2.86137815e-3"),
        (2.5, 5e-6, 0, "3.385039078", "2.46181327e-6"),
        (30, 1, 0, "853.4670209", "1.21226292e-3"),
    ],
)
def test_known_optima(shape, preventive, discount, age, cost):
    costs = Costs(preventive=preventive, failure=5)
    policy = optimal_age(Weibull(shape, 1000), costs, discount_rate=discount)
    assert (policy.age, policy.cost_rate) == (printed(age), printed(cost))


@pytest.mark.parametrize("scale", [1e-3, 1e9])
def test_known_optimum_at_other_scales(scale):
    assert optimal_age(Weibull(2.5, scale), COSTS).age / scale == printed("0.4930469576")


@pytest.mark.parametrize(("shape", "preventive"), [(1, 1), (0.8, 1), (3, 5), (3, 6)])
def test_never_replace_early(shape, preventive):
    policy = optimal_age(Weibull(shape, 1000), Costs(preventive=preventive, failure=5))
    mean = 1000 * math.gamma(1 + 1 / shape)
    assert (policy.age, policy.saving, policy.failure_probability) == (math.inf, 0, 1)
    assert policy.cost_rate == policy.run_to_failure_cost_rate == close(5 / mean)
    assert policy.cycle_length == close(mean)
    assert "Run to failure" in str(policy)


@pytest.mark.parametrize("shape", [1.1, 1.2, 1.5, 2, 3.7, 10, 25, 50])
@pytest.mark.parametrize("ratio", [1e-9, 1e-6, 1e-3, 0.1, 0.5, 1, 9])
def test_ages_match_forty_digit_arithmetic(shape, ratio):
    costs = Costs.from_ratio(ratio)
    age = optimal_age(Weibull(shape, 1), costs).age
    with mpmath.workdps(40):
        k, r = mpmath.mpf(shape), costs.preventive / (mpmath.mpf(costs.failure) - costs.preventive)

        def condition(x):
            z = mpmath.exp(k * x)
            return mpmath.log(
                (z / mpmath.exp(x) * mpmath.gammainc(1 / k, 0, z) + mpmath.expm1(-z)) / r
            )

        exact = mpmath.exp(mpmath.findroot(condition, (math.log(age), math.log(age) + 1e-3)))
    assert age == close(float(exact), 1e-12)


@pytest.mark.parametrize("shape", [1.1, 2.5, 50])
@pytest.mark.parametrize(("ratio", "discount"), [(1e-9, 1), (1e-3, 1e-6), (0.1, 0.3), (0.01, 50)])
def test_discounted_ages_match_thirty_digit_arithmetic(shape, ratio, discount):
    age = optimal_age(Weibull(shape, 1), Costs.from_ratio(ratio), discount_rate=discount).age

    def condition(t):
        def kept(u):
            return mpmath.exp(-(u**shape) - discount * u)

        length = mpmath.quad(kept, mpmath.linspace(0, t, 5))
        return shape * t ** (shape - 1) * length - (1 - kept(t) - discount * length) - ratio

    with mpmath.workdps(30):
        assert condition(age * mpmath.mpf(1 - 1e-10)) < 0 < condition(age * mpmath.mpf(1 + 1e-10))


def test_equals_reference(rng):
    for _ in range(40):
        k, ratio, discount = rng.uniform(1.5, 6), rng.uniform(0.01, 0.6), rng.choice([0, 0.4])
        costs = Costs.from_ratio(ratio)
        policy = optimal_age(Weibull(k, 1), costs, discount_rate=discount)

        def sf(t, k=k):
            return math.exp(-(t**k))

        terms = (ratio, ratio + 1)
        expected = reference.optimal_age(
            sf, lambda t, k=k: k * t ** (k - 1), *terms, (0.01, 5), discount
        )
        assert (policy.cost_rate, policy.age) == close(expected, 1e-8)
        assert policy.failure_probability == close(1 - sf(policy.age))
        assert policy.cycle_length == close(Weibull(k, 1).restricted_mean(policy.age))
        ages = [0.05, 0.7, 2, math.inf]
        assert cost_rate(Weibull(k, 1), costs, ages, discount_rate=discount) == close(
            [reference.cost_rate(sf, *terms, age, discount) for age in ages], 1e-8
        )


@pytest.mark.parametrize("time", UNITS)
@pytest.mark.parametrize("money", UNITS)
@pytest.mark.parametrize("discount", [0, 0.2])
def test_units_only_rescale(time, money, discount):
    base = optimal_age(Weibull(1.7, 3), COSTS, discount_rate=discount)
    costs = Costs(preventive=money, failure=5 * money)
    policy = optimal_age(Weibull(1.7, 3 * time), costs, discount_rate=discount / time)
    assert policy.age == close(base.age * time, 1e-12)
    assert policy.cost_rate == close(base.cost_rate * money / time, 1e-12)


@pytest.mark.parametrize("workers", [1, 2, 7, -1])
def test_batch_equals_loop(rng, workers):
    shapes, ratios, discounts = rng.uniform(0.7, 5, (5, 1, 1)), rng.random((4, 1)), [0, 0.1, 2]
    batch = optimal_age(
        Weibull(shapes, 2), Costs.from_ratio(ratios), discount_rate=discounts, workers=workers
    )
    assert batch.age.shape == (5, 4, 3)
    for i, j, k in np.ndindex(5, 4, 3):
        life, costs = Weibull(shapes[i, 0, 0], 2), Costs.from_ratio(ratios[j, 0])
        one = optimal_age(life, costs, discount_rate=discounts[k])
        assert type(one.age) is float
        assert (one.age, one.cost_rate) == (batch.age[i, j, k], batch.cost_rate[i, j, k])


def test_age_zero_costs_without_bound():
    assert cost_rate(Weibull(2, 1), COSTS, 0) == math.inf
    assert cost_rate(Weibull(2, 1), COSTS, 0, discount_rate=1) == math.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Weibull(0, 1), "shape is 0.0"),
        (lambda: Weibull(2, [1, math.nan]), r"scale\[1\] is nan"),
        (lambda: Weibull([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: optimal_age(Weibull(2, 1), (1, 5)), "costs is"),
        (lambda: optimal_age(Weibull(2, 1), COSTS, discount_rate=-1), "discount_rate is -1"),
        (lambda: optimal_age(Weibull(2, 1), COSTS, workers=0), "workers is 0"),
        (lambda: optimal_age(None, COSTS), "life is None"),
        (lambda: optimal_age(Weibull([2, 3], 1), Costs.from_ratio([1, 2, 3])), r"life \(2,\)"),
        (lambda: cost_rate(Weibull(2, 1), COSTS, [1, -2]), r"ages\[1\] is -2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
