import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from logs import MODEL, log
from samples import close

from agerep import AgerepWarning, Costs, FitError, InputError, Lifetimes, lifetime
from agerep.condition import Histories, assess, evaluate, fit, optimal_periodic, replay

COSTS = Costs(preventive=1, failure=10)


def test_a_known_model_is_recovered(rng):
    *columns, fates = log(rng, 3000)
    histories = Histories(*columns, **fates)
    found = fit(histories)
    assert found.coefficients == close([1.5], 0.06)
    assert (found.model.baseline.shape, found.model.baseline.scale) == close((2, 1), 0.07)
    assert found.model.link == close(MODEL.link, 0.15)
    assert found.model.process.generator == pytest.approx(MODEL.process.generator, abs=0.2)
    assert found.state_of([0, 1, 2]).tolist() == [0, 1, 2]
    policy = optimal_periodic(found.model, COSTS, interval=0.02)
    played = replay(histories, COSTS, found, policy)
    assert played.cost_rate == close(
        evaluate(MODEL, COSTS, policy.ages, interval=0.02).cost_rate, 0.08
    )
    assert played.cost_rate < played.age_replacement_cost_rate


def test_a_fixed_reading_gives_the_plain_regression(rng):
    z = rng.normal(size=300)
    lives = rng.weibull(3, 300) * np.exp(-z / 3)
    fates = {"ends": dict(enumerate(lives)), "failed": dict.fromkeys(range(300), True)}
    histories = Histories([*range(300)] * 2, [*0 * z, *lives / 2], [*z, *z], **fates)
    found = fit(histories, penalty=0)
    assert found.coefficients == close(lifetime.regress(Lifetimes(lives), z).coefficients, 1e-6)
    assert found.model.lifetime().mean() == close(lives.mean(), 0.05)


@pytest.mark.parametrize("units", [8, 300])
def test_awkward_sensors(rng, units):
    unit, age, state, fates = log(rng, units)
    noisy = state + rng.normal(0, 0.2, len(state))
    gappy = np.where(rng.random(len(state)) < 0.3, np.nan, noisy)
    readings = pd.DataFrame(
        {"a": noisy, "twin": noisy, "gappy": gappy, "flat": 7.0, "dead": np.nan}
    )
    plain = fit(Histories(unit, age, readings, **fates))
    order = rng.permutation(len(age))
    moved = (1e9 + 1000 * readings).iloc[order]
    other = fit(Histories(unit[order], age[order], moved, **fates))
    assert 1000 * other.coefficients == close(plain.coefficients, 1e-5)
    assert plain.coefficients[0] == close(plain.coefficients[1], 1e-6)
    assert 0 < plain.coefficients.sum() < 3
    assert (plain.state_of(readings.iloc[:, ::-1]) == other.state_of(1e9 + 1000 * readings)).all()
    assert plain.state_of([2, None, None, None, None]) >= plain.state_of([1.5, 1.5, 1.5, 7, 0])
    assert np.isfinite(optimal_periodic(plain.model, COSTS, interval=0.02).cost_rate)


def test_useless_readings_are_a_warning(rng):
    unit, age, _, fates = log(rng, 200)
    with pytest.warns(AgerepWarning, match="no clear effect"):
        fit(Histories(unit, age, rng.normal(size=(len(age), 4)), **fates))


def test_running_units_are_ranked(rng):
    *columns, fates = log(rng, 200)
    found = fit(histories := Histories(*columns, **fates))
    ranked = assess(histories, found, optimal_periodic(found.model, COSTS, interval=0.02))
    assert sorted(ranked.units) == [u for u, failed in fates["failed"].items() if not failed]
    assert ranked.replace_now[0] > ranked.replace_now[-1]
    assert ranked.remaining_life[0] < ranked.remaining_life[-1]


def test_units_running_at_the_end_of_a_study_are_not_replayed_as_failures():
    fates = {"ends": {0: 4, 1: 10, 2: 10, 3: 8}, "failed": {0: True, 1: False, 2: False, 3: True}}
    histories = Histories([0, 1, 2, 3, 3], [1, 1, 1, 1, 6], [0, 0, 0, 0, 1], **fates)
    found = fit(histories)
    played = replay(histories, COSTS, found, evaluate(found.model, COSTS, [np.inf, 0]), age=5)
    assert (played.failures, played.planned, played.unfinished) == (1, 1, 2)
    assert played.cost_rate == close((10 + 3 * 1) / (4 + 10 + 10 + 6))
    assert played.age_replacement_cost_rate == close((10 + 3 * 1) / (4 + 3 * 5))


def test_turbofans(field, rng):
    table = np.loadtxt(Path(os.environ["AGEREP_FIELD_DATA"]) / "turbofan_fd001.txt")
    engines = np.arange(1.0, 101)

    def histories(units):
        rows = table[np.isin(table[:, 0], units) & (table[:, 1] % 5 == 0)]
        ends = {unit: table[table[:, 0] == unit, 1].max() for unit in units}
        return Histories(*rows.T[:2], rows[:, 5:], ends=ends, failed=dict.fromkeys(units, True))

    for known in [engines[::2], engines[1::2], *(rng.permutation(engines)[:50] for _ in range(3))]:
        found = fit(histories(known))
        policy = optimal_periodic(found.model, COSTS, interval=5)
        played = replay(histories(np.setdiff1d(engines, known)), COSTS, found, policy)
        assert played.cost_rate <= 0.0056 < 0.0075 < played.age_replacement_cost_rate


def test_mistakes():
    fates = {"ends": {"a": 3}, "failed": {"a": False}}
    with pytest.raises(
        InputError, match="age.1. is 4.0: that inspection is after the end of unit 'a'"
    ):
        Histories(["a", "a"], [1, 4], [0, 0], **fates)
    with pytest.raises(InputError, match="no entry for unit 'b'"):
        Histories(["a", "b"], [1, 2], [0, 0], **fates)
    with pytest.raises(FitError, match="no unit failed"):
        fit(Histories(["a", "a"], [1, 2], [0, 1], **fates))
