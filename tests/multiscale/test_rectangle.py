import math

import numpy as np
import pytest
from samples import UNITS, array_forms, close, tied_costs, tied_times

from agerep import Costs, InputError
from agerep._reference import rectangle as reference
from agerep.age import cost_rate
from agerep.multiscale import optimal_rectangle, rectangle_costs

COSTS = Costs.from_ratio(0.5)


def tied_points(rng):
    """Repeated values, repeated slopes, and units with no use in one scale or in either."""
    x = tied_times(rng, 9)
    y = x * rng.integers(1, 3, len(x)) if rng.random() < 0.3 else rng.integers(1, 8, len(x)) * 1.0
    for scale in (x, y):
        scale[1:] *= rng.random(len(x) - 1) > 0.1
    return x, y


def test_surface_equals_reference(rng):
    for _ in range(400):
        (x, y), costs = tied_points(rng), tied_costs(rng)
        s, t = (rng.choice([0.5, 1, 2, 3, 6.5, 99], size) for size in rng.integers(1, 6, 2))
        expected = [
            [reference.cost_rate(x, y, costs.preventive, costs.failure, a, b) for b in t] for a in s
        ]
        assert rectangle_costs(x, y, costs, s, t) == close(np.array(expected))


def test_surface_equals_vectorised_reference(rng):
    x, y = rng.weibull(2, (2, 150))
    assert np.allclose(
        rectangle_costs(x, y, COSTS, x, y),
        reference.surface(x, y, 0.5, 1.5, x, y),
        rtol=1e-12,
        atol=0,
    )


def test_optimum_equals_reference(rng):
    for _ in range(2000):
        (x, y), costs = tied_points(rng), tied_costs(rng)
        terms = x.tolist(), y.tolist(), costs.preventive, costs.failure
        policy = optimal_rectangle(x, y, costs)
        s, t = policy.limits
        assert s in x
        assert t in y
        assert policy.cost_rate == close(reference.optimal_rectangle(*terms)[0])
        assert policy.cost_rate == close(reference.cost_rate(*terms, s, t))
        assert policy.failure_probability == close(np.mean((x < s) & (y < t)))
        assert policy.run_to_failure_cost_rate == close(costs.failure / x.mean())


@pytest.mark.parametrize("spread", [0, 1e-9, 0.01, 0.3, 5])
@pytest.mark.parametrize("decimals", [1, 15])
def test_branch_and_bound_equals_the_whole_grid(rng, spread, decimals):
    for _ in range(6):
        x = np.round(rng.weibull(rng.choice([0.7, 1, 3]), rng.integers(200, 1800)), decimals)
        y, costs = 3 * x * rng.lognormal(0, spread, len(x)), tied_costs(rng)
        best = rectangle_costs(x, y, costs, x, y).min()
        assert optimal_rectangle(x, y, costs).cost_rate == close(best, 1e-11)


def test_infinite_and_zero_limits():
    x = np.array([3.0, 5, 9])
    surface = rectangle_costs(x, 2 * x, COSTS, [0, 5, math.inf], [0, math.inf])
    assert surface[:, 1] == close(cost_rate(x, COSTS, [0, 5, math.inf]))
    assert np.isinf(surface[:, 0]).all()


def test_never_replace_when_failure_is_no_dearer():
    policy = optimal_rectangle([1, 3], [4, 2], Costs(preventive=3, failure=3))
    assert (policy.limits, policy.cost_rate, policy.saving) == ((math.inf, math.inf), 1.5, 0)


def test_units_only_rescale(rng):
    for _ in range(1000):
        (x, y), costs, (a, b, money) = tied_points(rng), tied_costs(rng), rng.choice(UNITS, 3)
        base = optimal_rectangle(x, y, costs)
        priced = Costs(preventive=costs.preventive * money, failure=costs.failure * money)
        policy = optimal_rectangle(a * x, b * y, priced)
        assert policy.limits == (a * base.limits[0], b * base.limits[1])
        assert policy.cost_rate == close(base.cost_rate * money / a)
        assert rectangle_costs(a * x, b * y, priced, a * x, b * y) == close(
            rectangle_costs(x, y, costs, x, y) * money / a
        )


@pytest.mark.parametrize("workers", [1, 2, 11])
def test_batch_equals_loop(rng, workers):
    x, y, ratios = rng.integers(1, 9, (5, 7)), rng.integers(1, 9, 7), np.array([[0.1], [1]])
    batch = optimal_rectangle(x, y, Costs.from_ratio(ratios), workers=workers)
    surfaces = rectangle_costs(x, y, Costs.from_ratio(ratios), [2, 5, 7], [8, 3], workers=workers)
    for i, j in np.ndindex(2, 5):
        costs = Costs.from_ratio(ratios[i, 0])
        one = optimal_rectangle(x[j], y, costs)
        assert one.limits == (batch.limits[0][i, j], batch.limits[1][i, j])
        assert one.cost_rate == batch.cost_rate[i, j]
        assert (
            rectangle_costs(x[j], y, costs, [2, 5, 7], [8, 3]).tolist() == surfaces[i, j].tolist()
        )


def test_every_form_of_array_agrees():
    expected = optimal_rectangle([9, 8, 3], [1, 2, 4], COSTS)
    for x, y in zip(array_forms([9, 8, 3]), array_forms([1, 2, 4]), strict=True):
        assert optimal_rectangle(x, y, COSTS) == expected


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([], [], "x is empty"),
        ([1, 2], [1], "y has length 1 but x has length 2"),
        ([1, math.inf], [1, 2], r"x\[1\] is inf"),
        ([1, 2], [-1, 2], r"y\[0\] is -1"),
        ([1, 2], [0, 0], "the largest y is 0"),
    ],
)
def test_bad_input_is_named(x, y, message):
    with pytest.raises(InputError, match=message):
        optimal_rectangle(x, y, COSTS)
    with pytest.raises(InputError, match=message):
        rectangle_costs(x, y, COSTS, [1], [1])
