"""Extreme but legal input gives a right answer or one of our errors."""

import contextlib
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from logs import MODEL, log
from samples import close
from scipy import stats

from agerep import AgerepWarning, Costs, FitError, InputError, optimal_age
from agerep.condition import (
    HazardModel,
    Histories,
    MarkovProcess,
    SemiMarkovProcess,
    assess,
    compare_monitoring,
    evaluate,
    fit,
    optimal_continuous,
    optimal_periodic,
    replay,
    sensitivity,
)
from agerep.lifetime import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Weibull

COSTS = Costs(preventive=1, failure=10)
ONE_STATE = MarkovProcess([[0]])


def plain(result):
    """The result, once it is seen to keep every result's promises."""
    assert pickle.loads(pickle.dumps(result)) == result
    assert "NaN" not in json.dumps(result.to_dict())
    assert "nan" not in str(result)
    return result


def any_life(rng, scale):
    shape = rng.choice([0.5, 1, 1.05, 3, 25])
    return rng.choice(
        [
            Weibull(shape, scale),
            Gamma(shape, scale),
            Gompertz(0.1 / shape, scale),
            Lognormal(np.log(scale), 0.5 / shape),
        ]
    )


def any_case(rng, markov):
    unit, money = rng.choice([1e-100, 1e-9, 1, 1e12, 1e100], 2)
    states, speed = rng.integers(1, 4), rng.choice([1e-6, 1, 1, 1e6]) / unit
    link = np.exp(rng.normal(0, rng.choice([0.3, 3]), states))
    costs = Costs(preventive=money, failure=money * rng.choice([0.5, 1, 1.5, 10, 1e6]))
    if markov:
        rates = speed * rng.exponential(size=(states, states)) * (rng.random((states,) * 2) < 0.7)
        np.fill_diagonal(rates, 0)
        process = MarkovProcess(rates - np.diag(rates.sum(axis=1)))
        return HazardModel(any_life(rng, unit), link, process), costs
    process = SemiMarkovProcess([any_life(rng, 1 / speed) for _ in range(states - 1)])
    return HazardModel(Weibull(rng.choice([1, 2, 25]), unit), np.sort(link), process), costs


@pytest.mark.parametrize("markov", [True, False])
@pytest.mark.parametrize("seed", [*range(5), 23])
def test_more_watching_never_costs_more(seed, markov):
    model, costs = any_case(np.random.default_rng(seed), markov)
    watched, life = plain(optimal_continuous(model, costs)), model.lifetime()
    assert watched.run_to_failure_cost_rate == close(costs.failure / life.mean(), 1e-5)
    age = life.ppf(0.3)
    blind = evaluate(model, costs, np.full(len(model.link), age))
    assert (blind.cycle_length, blind.failure_probability) == close(
        (life.restricted_mean(age), 0.3), 1e-5
    )
    assert watched.cost_rate <= blind.cost_rate * (1 + 1e-7)
    left = model.remaining_life(age, 0)
    assert model.mean_remaining_life(age, 0) == close(left.mean(), 1e-5)
    assert model.failure_risk(age, 0, left.ppf(0.5)) == close(0.5, 1e-5)
    if markov:
        interval = max(age, life.ppf(1 - 1e-9) / 300)
        seen = plain(optimal_periodic(model, costs, interval=interval))
        assert watched.cost_rate * (1 - 1e-7) <= seen.cost_rate
        assert seen.cost_rate <= seen.run_to_failure_cost_rate * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(15))
def test_any_log(seed):
    rng = np.random.default_rng(seed)
    units, rows, kinds = rng.choice([1, 2, 5, 20]), rng.choice([1, 3, 40]), rng.integers(1, 4)
    ends = rng.choice([1e-100, 1, 1e100]) * rng.weibull(rng.choice([0.7, 3, 1e3]), units)
    unit = rng.integers(units, size=rows)
    age = ends[unit] * (rng.random(rows) if seed % 3 else rng.choice([0, 0.5, 1], rows))
    readings = rng.normal(size=(rows, kinds)) * rng.choice([0, 1e-3, 1], kinds)
    readings += (age / ends[unit])[:, None] * rng.choice([0, 1], kinds)
    readings *= rng.choice([1e-200, 1, 1e200], kinds)
    readings[rng.random(readings.shape) < rng.choice([0, 0.5])] = np.nan
    fates = {"ends": dict(enumerate(ends)), "failed": dict(enumerate(rng.random(units) < 0.8))}
    histories = Histories(unit, age, readings, **fates)
    with contextlib.suppress(FitError):
        found = fit(histories, states=rng.choice([1, 3]), penalty=rng.choice([None, None, 0, 1e9]))
        assert 0 <= plain(found).state_of(np.full(kinds, 1e308)) < len(found.model.link)
        policy = plain(optimal_continuous(found.model, COSTS))
        assert plain(replay(histories, COSTS, found, policy)).cost_rate > 0
        ranked = plain(assess(histories, found, policy))
        assert (ranked.remaining_life >= 0).all()


@pytest.mark.parametrize("baseline", [Lognormal(0, 1.5), LogLogistic(2, 1)])
def test_states_that_mix_quickly_act_as_their_mean_link(baseline):
    model = HazardModel(baseline, [0.5, 2], MarkovProcess(1e9 * np.array([[-1, 1], [2, -2]])))
    assert model.lifetime().mean() == close(baseline.mean(), 1e-6)
    assert optimal_continuous(model, COSTS).cost_rate == close(
        optimal_age(baseline, COSTS).cost_rate, 1e-7
    )


@pytest.mark.parametrize("process", [MarkovProcess.birth([1]), SemiMarkovProcess([Weibull(2, 1)])])
def test_an_infinite_mean_life_is_refused(process):
    model = HazardModel(LogLogistic(2, 1), [1, 0.5], process)
    with pytest.raises(InputError, match="mean life is infinite"):
        optimal_continuous(model, COSTS)
    with pytest.raises(InputError, match="mean life is infinite"):
        model.mean_remaining_life(1, 1)


def test_failures_too_early_for_a_float_are_refused():
    with pytest.raises(InputError, match="too close to 0"):
        HazardModel(Weibull(0.03, 1e119), [675], ONE_STATE).lifetime()


def test_a_gentle_state_that_is_soon_left_makes_no_heavy_tail():
    model = HazardModel(LogLogistic(4, 1), [0.003, 1], MarkovProcess.birth([1e9]))
    assert model.mean_remaining_life(0, 0) == close(LogLogistic(4, 1).mean(), 1e-7)


@pytest.mark.parametrize(
    "process", [MarkovProcess.birth([1]), SemiMarkovProcess([Exponential(1e20)])]
)
def test_no_unit_outlives_a_bounded_baseline(process):
    model = HazardModel(stats.uniform(0, 1), [0.05, 0.05], process)
    for interval in (None, 0.3):
        rule = evaluate(model, COSTS, [1.1, np.inf], interval=interval)
        assert (rule.failure_probability, rule.cycle_length) == close((1, 1 / 1.05), 1e-6)
    assert model.failure_risk(0.5, 0, 0.6) == close(1)


def test_a_large_link_on_a_baseline_that_starts_late():
    model = HazardModel(stats.uniform(1, 1), [5e4], ONE_STATE)
    assert model.lifetime().mean() == close(1 + 1 / 50001, 1e-9)


def test_replacing_just_before_a_hazard_leaps():
    model = HazardModel(stats.uniform(1, 1), [1, 1e6], SemiMarkovProcess([Exponential(1e-3)]))
    assert optimal_continuous(model, COSTS).cost_rate == close(1, 1e-6)


def test_a_frozen_life_is_followed_to_its_end():
    model = HazardModel(Exponential(1), [1e-9] * 5 + [100], MarkovProcess.birth([1e3] * 5))
    frozen = optimal_periodic(model, Costs(preventive=1, failure=1), interval=1, frozen=True)
    assert (frozen.cost_rate, frozen.run_to_failure_cost_rate) == close((1 / 5.01,) * 2, 1e-7)


def test_a_rule_that_loses_money_says_so():
    early = evaluate(MODEL, COSTS, [0.01] * 3)
    assert early.saving == close(1 - early.cost_rate / early.run_to_failure_cost_rate)
    assert early.saving < -5


@pytest.mark.parametrize("money", [1, 1e200])
def test_inspections_can_match_age_replacement_however_dear_a_failure(money):
    costs = Costs(preventive=money, failure=1e7 * money)
    model, blind = HazardModel(Weibull(2, 1), [1], ONE_STATE), optimal_age(Weibull(2, 1), costs)
    found = compare_monitoring(model, costs, inspection_cost=1e-4 * money, continuous_cost_rate=0)
    assert plain(found).interval == close(blind.age, 1e-3)
    assert found.cost_rates["periodic"] == close(blind.cost_rate + 1e-4 * money / blind.age, 1e-6)


def test_a_search_that_ends_at_its_shortest_interval_says_so():
    model = HazardModel(Weibull(5, 1), [1, 4], MarkovProcess.birth([1]))
    with pytest.warns(AgerepWarning, match="more frequent"):
        compare_monitoring(model, COSTS, inspection_cost=0, continuous_cost_rate=1)


def test_sensitivity_in_any_unit_of_money():
    def shares(money):
        found = sensitivity(
            lambda scale: HazardModel(Exponential(scale), [1], ONE_STATE),
            Costs(preventive=money, failure=money),
            {"scale": Weibull(4, 1)},
            samples=4,
            rng=1,
        )
        return plain(found).total_order["scale"], found.standard_deviation / money

    assert shares(1e-200) == close(shares(1), 1e-9)


def test_data_frames_and_mismatched_arguments(rng):
    unit, age, state, fates = log(rng, 30, gap=0.05)
    frame = pd.DataFrame({"wear": pd.array(state, "Int64"), "worn": pd.array(state > 0, "boolean")})
    frame.loc[3, "wear"] = pd.NA
    histories = Histories(unit, age, frame, **{k: pd.Series(v) for k, v in fates.items()})
    found = fit(histories)
    assert found.state_of(frame.loc[3]) == found.state_of(frame)[3]
    policy = evaluate(found.model, COSTS, [0.05] * len(found.model.link))
    assert replay(histories, COSTS, found, policy).saving < -0.5
    for arguments, message in [
        ((frame, found, policy), "histories is"),
        ((histories, policy, found), "fitted is"),
        ((histories, found, found.model), "policy is"),
        ((histories, fit(histories, states=2), policy), "states but fitted has 2"),
    ]:
        with pytest.raises(InputError, match=message):
            assess(*arguments)
