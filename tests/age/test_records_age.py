import math

import numpy as np
import pytest
from samples import UNITS, array_forms, awkward_records, close, columns, rescaled, tied_costs

from agerep import Costs, InputError, Lifetimes, optimal_age
from agerep._reference import curves as reference
from agerep.age import cost_rate
from agerep.lifetime import kaplan_meier

COSTS = Costs(preventive=1, failure=5)


def test_worked_by_hand():
    # Survival is 3/4 after age 2 and 3/8 after 5. At 5: (3/4 + 2/4) / (2 + 3·3/4).
    policy = optimal_age(Lifetimes([5, 2, 8, 3], failed=[1, 1, 1, 0]), Costs.from_ratio(1))
    assert (policy.age, policy.failure_probability, policy.cycle_length) == (5, 0.25, 4.25)
    assert policy.cost_rate == close(1.25 / 4.25)
    assert policy.run_to_failure_cost_rate == close(2 / 5.375)
    assert policy.saving == close(1 - (1.25 / 4.25) / (2 / 5.375))
    assert not policy.saving_is_upper_bound


def test_equals_reference(rng):
    for _ in range(1500):
        records, costs, discount = awkward_records(rng), tied_costs(rng), rng.choice([0, 0.1])
        last = records.time[records.count > 0].max()
        life = reference.masses(reference.kaplan_meier(*columns(records)), last)
        terms = costs.preventive, costs.failure
        policy = optimal_age(records, costs, discount_rate=discount)
        assert policy.cost_rate == close(reference.optimal_age(life, *terms, discount)[0])
        ages = [0, 0.5, 1, 2, 3.5, policy.age, last, last + 1, math.inf]
        expected = [reference.cost_rate(life, *terms, age, discount) for age in ages]
        assert cost_rate(records, costs, ages, discount_rate=discount) == close(expected)
        assert (policy.cost_rate, policy.run_to_failure_cost_rate) == close(expected[5::3])


def test_units_only_rescale_even_with_tied_costs(rng):
    for _ in range(400):
        records, costs = awkward_records(rng, 5), tied_costs(rng)
        base = optimal_age(records, costs)
        time, money = rng.choice(UNITS, 2)
        priced = Costs(preventive=costs.preventive * money, failure=costs.failure * money)
        policy = optimal_age(rescaled(records, time), priced)
        assert policy.age == base.age * time
        assert policy.cost_rate == close(base.cost_rate * money / time)


def test_equally_cheap_ages_give_the_earliest():
    assert cost_rate([1, 2], Costs.from_ratio(1), [1, 2]).tolist() == [1, 1]
    assert optimal_age([1, 2], Costs.from_ratio(1)).age == 1


def test_running_units_at_the_end_make_the_saving_a_bound():
    policy = optimal_age(Lifetimes([3, 4, 5, 9], failed=[1, 1, 1, 0]), COSTS)
    assert policy.saving_is_upper_bound is True
    assert "Saving: at most" in str(policy)


@pytest.mark.parametrize("preventive", [5, 6])
def test_never_replace_when_failure_is_no_dearer(preventive):
    policy = optimal_age([1, 2, 6], Costs(preventive=preventive, failure=5))
    assert (policy.age, policy.cost_rate) == (math.inf, close(5 / 3))


@pytest.mark.parametrize("workers", [1, 3, -1])
def test_batch_equals_loop(rng, workers):
    time, failed = rng.integers(1, 9, (6, 8)), rng.random((6, 8)) < 0.7
    costs, ages = Costs.from_ratio([[0.1], [0.5]]), np.array([2, 4.5, 20])[:, None, None]
    records = Lifetimes(time, failed=failed)
    batch = optimal_age(records, costs, workers=workers)
    curves = cost_rate(records, costs, ages, workers=workers)
    for i, j in np.ndindex(2, 6):
        one, price = Lifetimes(time[j], failed=failed[j]), Costs.from_ratio(costs.preventive[i, 0])
        policy = optimal_age(one, price)
        assert (policy.age, policy.cost_rate) == (batch.age[i, j], batch.cost_rate[i, j])
        assert policy.saving_is_upper_bound == batch.saving_is_upper_bound[i, j]
        assert cost_rate(one, price, ages.ravel()).tolist() == curves[:, i, j].tolist()


def test_every_form_of_records_agrees():
    times = [7, 3, 9, 4, 4, 12]
    expected = optimal_age(times, COSTS)
    for form in [*array_forms(times), Lifetimes(times), kaplan_meier(times)]:
        assert optimal_age(form, COSTS) == expected


@pytest.mark.parametrize(
    ("life", "message"),
    [
        ([], "life is empty"),
        ([1, -2], r"life\[1\] is -2"),
        (5, "single number"),
        ([0, 0], "no unit that lasts"),
        ([[1, 2], [0, 0]], r"life\[1\] has no unit that lasts"),
    ],
)
def test_bad_records(life, message):
    with pytest.raises(InputError, match=message):
        optimal_age(life, COSTS)
