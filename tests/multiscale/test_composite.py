import math

import numpy as np
import pytest
from samples import UNITS, array_forms, awkward_records, close, tied_costs, tied_times

from agerep import Costs, InputError, Lifetimes, optimal_age
from agerep._reference import composite as reference
from agerep.age import cost_rate
from agerep.multiscale import optimal_composite, project

SLOPES = [1 / 19, 0.1, 1 / 3, 0.5, 2 / 3, 1, 1.1, 1.5, 2, 3, 7]
COSTS = Costs.from_ratio(0.5)


def problem(rng, most_paths=4, most_records=5):
    m = rng.integers(1, most_paths + 1)
    paths = [tied_times(rng, most_records) for _ in range(m)]
    return paths, rng.choice(SLOPES, m, replace=False), tied_costs(rng)


def assert_lower_set(ages, slopes):
    order = np.argsort(slopes)
    x, y = ages[order], (ages * slopes)[order]
    assert (x[1:] <= x[:-1]).all()
    assert (y[1:] >= y[:-1] * (1 - 1e-11)).all()


def test_projection_equals_reference(rng):
    for _ in range(500):
        m = rng.integers(1, 7)
        slopes, ages = rng.choice(SLOPES, m, replace=False), rng.choice([1, 2, 3, 9, math.inf], m)
        order = np.argsort(slopes)
        found = project(ages, slopes)
        assert found[order] == close(reference.project(ages[order], slopes[order]), 1e-14)
        assert project(found, slopes).tolist() == found.tolist()


@pytest.mark.parametrize("method", ["chain", "hypercube"])
def test_equals_reference(rng, method):
    for _ in range(600):
        paths, slopes, costs = problem(rng)
        slopes.sort()
        weights = rng.integers(1, 4, len(paths))
        policy = optimal_composite(paths, slopes, costs, weights=weights, method=method)
        terms = costs.preventive, costs.failure, weights / weights.sum()
        cost, ages = reference.optimal_composite(paths, slopes, *terms)
        assert (policy.cost_rate, policy.ages) == (close(cost), close(ages))


def test_chain_equals_hypercube_on_censored_records_and_is_a_lower_set(rng):
    for _ in range(1500):
        paths, slopes, costs = problem(rng, 6)
        paths = [awkward_records(rng, 6) for _ in paths]
        weights = rng.integers(0, 3, len(paths)) + np.eye(len(paths))[0]
        chain = optimal_composite(paths, slopes, costs, weights=weights)
        cubes = optimal_composite(paths, slopes, costs, weights=weights, method="hypercube")
        assert (chain.cost_rate, chain.ages) == (close(cubes.cost_rate), close(cubes.ages))
        assert_lower_set(chain.ages, slopes)
        each = [cost_rate(path, costs, age) for path, age in zip(paths, chain.ages, strict=True)]
        assert chain.cost_rate == close(chain.weights @ each)


def test_chain_equals_hypercube_on_longer_paths(rng):
    for _ in range(30):
        paths = [rng.weibull(2, 80) * scale for scale in rng.uniform(0.5, 2, 3)]
        cubes = optimal_composite(paths, [1, 1.3, 2], COSTS, method="hypercube")
        assert optimal_composite(paths, [1, 1.3, 2], COSTS) == cubes


def test_units_only_rescale(rng):
    for _ in range(600):
        paths, slopes, costs = problem(rng)
        time, usage, money = rng.choice(UNITS, 3)
        base = optimal_composite(paths, slopes, costs)
        priced = Costs(preventive=costs.preventive * money, failure=costs.failure * money)
        policy = optimal_composite([p * time for p in paths], slopes * usage / time, priced)
        assert policy.ages == close(base.ages * time)
        assert policy.cost_rate == close(base.cost_rate * money / time)


def test_one_path_is_age_replacement():
    policy, alone = optimal_composite([[3, 5, 9]], [2], COSTS), optimal_age([3, 5, 9], COSTS)
    assert policy.ages.tolist() == [alone.age]
    assert (policy.saving, policy.failure_probability) == close(
        (alone.saving, alone.failure_probability)
    )


def test_weights_default_to_shares_of_the_units():
    policy = optimal_composite([[3, 5], Lifetimes([2, 4], count=[5, 1])], [1, 2], COSTS)
    assert policy.weights.tolist() == [0.25, 0.75]


@pytest.mark.parametrize("method", ["chain", "hypercube"])
def test_never_replace_when_failure_is_no_dearer(method):
    costs = Costs(preventive=2, failure=2)
    policy = optimal_composite([[1, 3], [3, 5]], [1, 2], costs, method=method)
    assert policy.ages.tolist() == [math.inf, math.inf]
    assert policy.cost_rate == policy.run_to_failure_cost_rate == close(0.75)


@pytest.mark.parametrize("workers", [1, 2, 9])
@pytest.mark.parametrize("method", ["chain", "hypercube"])
def test_batch_equals_loop(rng, workers, method):
    paths = [rng.integers(1, 9, (12, 5)), rng.integers(1, 9, 3), rng.integers(1, 9, (12, 4))]
    slopes = [2, 5, 1]
    ratios, weights = np.array([[0.1], [1]]), rng.random((12, 3))
    batch = optimal_composite(
        paths, slopes, Costs.from_ratio(ratios), weights=weights, method=method, workers=workers
    )
    assert batch.ages.shape == (2, 12, 3)
    for i, j in np.ndindex(2, 12):
        own, costs = [paths[0][j], paths[1], paths[2][j]], Costs.from_ratio(ratios[i, 0])
        one = optimal_composite(own, slopes, costs, weights=weights[j], method=method)
        assert (one.ages.tolist(), one.cost_rate) == (
            batch.ages[i, j].tolist(),
            batch.cost_rate[i, j],
        )
    ages = rng.random((12, 3))
    expected = [project(row, slopes).tolist() for row in ages]
    assert project(ages, slopes, workers=workers).tolist() == expected


def test_every_form_of_array_agrees():
    expected = optimal_composite([[9, 8, 7], [1, 2, 4]], [2, 3], COSTS)
    for path, slopes in zip(array_forms([9, 8, 7]), array_forms([2, 3]), strict=True):
        assert optimal_composite([path, [1, 2, 4]], slopes, COSTS) == expected


def test_an_endless_hypercube_search_is_refused(rng):
    with pytest.raises(InputError, match="method='chain'"):
        optimal_composite(rng.random((400, 10)), range(1, 401), COSTS, method="hypercube")


@pytest.mark.parametrize(
    ("paths", "slopes", "options", "message"),
    [
        ([], [1], {}, "paths is empty"),
        (3, [1], {}, "paths is 3"),
        ([[1], []], [1, 2], {}, r"paths\[1\] is empty"),
        ([[1], [2, math.nan]], [1, 2], {}, r"paths\[1\]\[1\] is nan"),
        ([[1], [2]], [1], {}, "paths has length 2 but slopes has length 1"),
        ([[1], [2], [3]], [2, 1, 2], {}, r"slopes\[2\] is 2.0: it is repeated"),
        ([[1], [2]], [1, 0], {}, r"slopes\[1\] is 0"),
        ([[1], [2]], [math.inf, 1], {}, r"slopes\[0\] is inf"),
        ([[1], [2]], [1, 2], {"weights": [1, -1]}, r"weights\[1\] is -1"),
        ([[1], [2]], [1, 2], {"weights": [0, 0]}, "the sum of weights"),
        ([[1], [2]], [1, 2], {"weights": [1]}, "weights has length 1"),
        ([[1], [2]], [1, 2], {"method": "grid"}, "method is 'grid'"),
    ],
)
def test_bad_input_is_named(paths, slopes, options, message):
    with pytest.raises(InputError, match=message):
        optimal_composite(paths, slopes, COSTS, **options)
