"""An age that the records cannot support is never given without a warning."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

from agerep import AgerepWarning, Costs, Lifetimes, age, optimal_age
from agerep.lifetime import (
    CompetingRisks,
    Exponential,
    Mixture,
    ProportionalHazards,
    Remaining,
    Weibull,
    fit,
    kaplan_meier,
    nelson_aalen,
    regress,
    turnbull,
)

COSTS = Costs(preventive=1, failure=5)
#: Thirty evenly spread quantiles of a Weibull 3, 100.
WORN = Weibull(3, 100).ppf((np.arange(30) + 0.5) / 30)
YOUNG = Lifetimes([10, 14, 18, 20, 21], failed=[1, 1, 1, 1, 0], count=[1, 1, 1, 1, 3000])
UNWATCHED, BEYOND = "No unit was under observation", "beyond the oldest record"


def says(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("curve", [lambda records: records, kaplan_meier, nelson_aalen, turnbull])
def test_a_curve_warns_of_ages_at_which_no_unit_was_watched(curve):
    late = Lifetimes(WORN + 500, entry=500)
    assert says(optimal_age(curve(late), COSTS), UNWATCHED)
    gap = Lifetimes([*WORN + 500, 100], failed=[1] * 30 + [0], entry=[500] * 30 + [0])
    assert says(optimal_age(curve(gap), COSTS), UNWATCHED)
    assert not optimal_age(curve(Lifetimes(WORN, entry=1)), COSTS).warnings


def test_curves_print_that_warning_and_inspections_get_it():
    late = Lifetimes(WORN + 500, entry=500)
    assert all(UNWATCHED in str(curve(late)) for curve in (kaplan_meier, nelson_aalen, turnbull))
    assert says(turnbull(Lifetimes.between(WORN + 500, WORN + 520, entry=500)), UNWATCHED)
    assert not turnbull(Lifetimes.between(WORN, WORN + 20, entry=1)).warnings


@pytest.mark.parametrize("seed", range(100))
def test_the_unwatched_share_is_that_of_a_count_at_each_age(seed):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 25, 8) * (np.arange(8) > seed % 2 - 1)
    time, count = entry + rng.integers(0, 20, 8), np.append(1, rng.integers(0, 3, 7))
    records = Lifetimes(time, failed=rng.random(8) < 0.5, entry=entry, count=count)
    curve, ages = kaplan_meier(records), np.arange(50) + 0.5
    empty = ((entry < ages[:, None]) & (ages[:, None] < time)) @ count == 0
    alive = curve.sf(ages)
    assert (UNWATCHED in str(curve)) == (alive @ empty > 0.05 * alive.sum())


def test_a_fit_warns_of_an_age_before_the_first_entry():
    fitted = fit(Lifetimes([*WORN[10:], 5], entry=[70] * 20 + [0], count=[1] * 20 + [0]))
    assert says(optimal_age(fitted, Costs(preventive=1, failure=50)), "younger than any unit")
    assert not says(optimal_age(fitted, Costs(preventive=1, failure=2)), "younger than any unit")


@pytest.mark.parametrize(
    "build",
    [
        lambda life: CompetingRisks([life, Exponential(1e5)]),
        lambda life: CompetingRisks([life, fit(WORN * 100)]),
        lambda life: Mixture([life, life], [[1, 1], [1, 2]]),
        lambda life: Mixture([ProportionalHazards(life, 2)], [1]),
        lambda life: ProportionalHazards(life, 1),
        lambda life: Remaining(life, 15),
    ],
)
def test_a_life_built_from_a_fit_keeps_its_warnings(build):
    life = build(fit(YOUNG))
    assert says(optimal_age(pickle.loads(pickle.dumps(life)), COSTS), BEYOND)
    assert not optimal_age(build(fit(WORN)), COSTS).warnings


def test_a_weak_batch_need_not_have_old_records():
    assert not optimal_age(Mixture([fit(WORN / 50), fit(WORN)], [1, 20]), COSTS).warnings


def test_an_exponential_fit_does_not_hide_wear_out():
    assert says(optimal_age(fit(WORN, "exponential"), COSTS), "show clear wear-out")
    assert says(age.uncertainty(WORN, COSTS, family="exponential", rng=0), "show clear wear-out")


def test_covariates_far_outside_the_records_warn():
    fitted = regress(WORN, 20_000 + np.arange(30) % 5)
    assert not optimal_age(fitted.given([19_999, 20_005]), COSTS).warnings
    assert says(optimal_age(fitted.given([20_002, 20_010]), COSTS), "1 of 2 cases: The covariates")


def test_a_forecast_warns_of_a_unit_older_than_any_record():
    def plan(current, limit):
        return age.forecast(WORN, COSTS, age=limit, current_ages=current, periods=[500])

    assert says(plan(400, math.inf), "outlive the oldest record")
    assert not plan(100, math.inf).warnings
    assert not plan(400, 80).warnings


def test_results_say_when_the_curve_was_cut_off():
    running = Lifetimes(np.minimum(WORN, 110), failed=WORN < 110)
    assert says(age.ratio_ranges(running), "still running")
    assert not age.ratio_ranges(WORN).warnings
    assert "against at least" in str(age.optimal_availability(running, COSTS))
    assert not age.optimal_availability(WORN, COSTS).saving_is_upper_bound


def test_no_rule_advises_an_age_that_saves_nothing():
    life, costs = Weibull(1.02, 100), Costs(preventive=4, failure=5)
    assert "saves nothing" in str(age.optimal_availability(life, COSTS))
    assert "saves nothing" in str(age.optimal_one_cycle(life, costs))


def test_a_batch_prints_how_many_fits_failed():
    samples = [[1, 2, 3], [2, 2, 2]]
    fitted = fit(samples)
    rules = optimal_age, age.optimal_block, age.optimal_availability
    unsure = age.uncertainty(samples, COSTS, family="weibull", replications=50, rng=0)
    for result in (fitted, unsure, *(rule(fitted, COSTS) for rule in rules)):
        assert "In 1 of 2 cases: The records have no estimate" in str(result)


def test_time_on_test_warns_once_of_negative_lives():
    with pytest.warns(AgerepWarning, match="negative lives") as caught:
        age.total_time_on_test(stats.norm(1, 1))
    assert len(caught) == 1
