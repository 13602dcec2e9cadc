import json
import pickle

import numpy as np
import pytest
from repairable.repair_logs import MAKERS, histories
from samples import close, printed
from scipy.optimize import minimize

from agerep import Costs, FitError, InputError, optimal_age, repairable
from agerep.lifetime import Weibull
from agerep.opportunistic import Assembly, Part, decide
from agerep.repairable import Repairs


def test_valve_seats(field):
    table = field("valve_seats")
    done, ends = table[table["event"] != "end"], table[table["event"] == "end"]
    repairs = Repairs(done["engine"], done["days"], ends=ends.set_index("engine")["days"])
    law, mean = repairable.fit_power_law(repairs), repairable.mean_cumulative(repairs)
    found = [law.shape, law.scale, mean(400), mean(653)]
    assert found == list(map(printed, ["1.399579", "553.6430", "0.658537", "1.542688"]))
    assert "2 repairs share an age" in repairable.fit_renewal(repairs).warnings[0]
    assert not repairable.compare(repairs).skipped


def test_air_conditioners(field):
    table = field("air_conditioners")
    found = repairable.fit_ageing(
        Repairs(table["aircraft"], table.groupby("aircraft")["time"].cumsum())
    )
    numbers = [found.shape, found.scale, found.factor, *found.interval("factor")]
    assert numbers == list(
        map(printed, ["0.946700", "115.4250", "0.974754", "0.957542", "0.992892"])
    )


@pytest.mark.parametrize("name", MAKERS)
def test_compare_picks_the_model_that_made_the_data(rng, name):
    found = repairable.compare(repairs := histories(rng, MAKERS[name], 300), folds=2)
    assert found.best == name
    assert found.held_out_errors[name] < 1.03 * min(found.held_out_errors.values())
    model, gaps = found.models[name], repairs._gaps.where(repairs._gaps.unit == 0)
    shape, scale, age = MAKERS[name](
        gaps.number[-1], repairs.kinds[gaps.kind[-1]], gaps.length[:-1]
    )
    life = pickle.loads(pickle.dumps(model)).life(0)
    assert life.mean() == close(Weibull(shape, scale).mean_residual_life(age), 0.1)
    assert optimal_age(life, Costs(preventive=1, failure=9)).cost_rate > 0
    assert (
        decide(
            Assembly([Part("a", cost=1, life=life)], visit_cost=1, horizon=9, step=50)
        ).later_visits
        > 0
    )


def test_factors_are_recovered(rng):
    for name, fit, truth in [
        ("ageing", repairable.fit_ageing, 0.95),
        ("kijima-I", repairable.fit_virtual_age, 0.3),
        ("kijima-II", repairable.fit_virtual_age, 0.6),
    ]:
        low, high = fit(histories(rng, MAKERS[name])).interval("factor", 0.99)
        assert 0.7 * truth < low < truth < high < 1.3 * truth


def test_the_robust_variance_by_its_definition(rng):
    ends = rng.integers(3, 12, 9)
    unit = rng.integers(0, 8, 40)
    age = rng.integers(1, ends[unit] + 1)
    found = repairable.mean_cumulative(Repairs(unit, age, ends=dict(enumerate(ends))))
    counts = np.array([[((unit == u) & (age == t)).sum() for t in found.ages] for u in range(9)])
    watched = ends[:, None] >= found.ages
    errors = (watched * (counts - counts.sum(0) / watched.sum(0)) / watched.sum(0)).cumsum(axis=1)
    alone = (counts.sum(0) * (watched.sum(0) == 1)).cumsum()
    assert found.variance == close((errors**2).sum(axis=0) + alone, 1e-9)


def test_the_intensity(rng):
    found = repairable.mean_cumulative(histories(rng, MAKERS["power-law"], 1500))
    assert found.intensity([400, 700], 150) == close(Weibull(1.8, 400).hazard([400, 700]), 0.06)


@pytest.mark.parametrize("units", [3, 40])
def test_the_tests_keep_their_level(rng, units):
    samples = [
        histories(rng, lambda *_: (0.7 if units < 5 else 1, 60, 0), units, 2000) for _ in range(100)
    ]
    assert np.mean([repairable.trend_test(r).p_value < 0.05 for r in samples]) < 0.15
    assert (
        units < 5 or np.mean([repairable.equal_means_test(r).p_value < 0.05 for r in samples]) < 0.2
    )
    assert (
        repairable.trend_test(histories(rng, lambda n, k, g: (3, 500, sum(g)), units)).statistic > 2
    )


def test_a_unit_watched_alone_gives_no_false_certainty():
    found = repairable.mean_cumulative(Repairs([1, 1, 1], [2, 4, 5], ends={1: 6, 2: 1}))
    assert found.variance.tolist() == [1, 2, 3, 3]


@pytest.mark.parametrize("end", [30, 30.01, 35, 39.9])
@pytest.mark.parametrize("units", [1, 4])
def test_regular_repairs_show_no_trend(units, end):
    unit = np.repeat(np.arange(units), 3)
    repairs = Repairs(unit, [10, 20, 30] * units, ends=dict.fromkeys(unit, end))
    assert repairable.trend_test(repairs).p_value > 0.05


@pytest.mark.parametrize("fit", ["fit_virtual_age", "fit_renewal", "fit_ageing"])
def test_equal_gaps_have_no_weibull(fit):
    with pytest.raises(FitError, match="too few or too regular"):
        getattr(repairable, fit)(Repairs([1] * 4, [10, 20, 30, 40]))


def test_one_unit_is_compared_with_none_held_out():
    found = repairable.compare(Repairs([1] * 6, [3, 7, 9, 14, 15, 22]))
    assert set(found.held_out_errors.values()) == {None}


def test_doubled_repairs_change_no_comparison(rng):
    once = histories(rng, MAKERS["power-law"], 20)
    plain, doubled = (
        repairable.compare(
            Repairs(np.tile(once.unit, n), np.tile(once.age, n), ends=dict(enumerate(once.ends)))
        )
        for n in (1, 2)
    )
    assert (doubled.bic, doubled.errors) == (plain.bic, plain.errors)
    assert "share an age" in doubled.models["power-law"].warnings[0]


def test_a_kind_may_be_called_new(rng):
    made = histories(rng, MAKERS["renewal-kind"], 60)
    kind = np.array(["new" if kind == "A" else kind for kind in made.kinds])[made._kind]
    renamed = Repairs(made.unit, made.age, ends=dict(enumerate(made.ends)), kind=kind)
    plain, found = (repairable.fit_renewal(r, by="kind").fits for r in (made, renamed))
    assert (found["new"], found["after new"]) == (plain["new"], plain["A"])
    assert '"1, B"' in json.dumps(repairable.fit_renewal(made, by="both").to_dict())


@pytest.mark.parametrize("fit", ["fit_renewal", "fit_power_law", "fit_ageing", "fit_virtual_age"])
def test_a_life_remembers_whether_wear_out_is_clear(rng, fit):
    as_old = fit == "fit_power_law"
    for shape in (0.9, 3):
        repairs = histories(rng, lambda n, k, gaps, s=shape: (s, 400, as_old * sum(gaps)), 30)
        policy = optimal_age(getattr(repairable, fit)(repairs).life(0), Costs.from_ratio(0.1))
        assert any("wear-out" in text for text in policy.warnings) == (shape < 1)


def test_virtual_ages_against_a_general_optimiser(rng):
    repairs = histories(rng, MAKERS["kijima-II"], 15)
    own = [np.diff([0, *repairs.age[repairs.unit == u], e]) for u, e in enumerate(repairs.ends)]

    def depth(x, model):
        (shape, scale, factor), total = x, 0
        for gaps in own:
            age = 0
            for n, gap in enumerate(gaps, 1):
                total += ((age + gap) / scale) ** shape - (age / scale) ** shape
                if n < len(gaps):
                    total -= np.log(shape / scale * ((age + gap) / scale) ** (shape - 1))
                age = factor * gap + age * (factor if model == "II" else 1)
        return total

    for model in ("I", "II"):
        bounds, options = [(0.1, 9), (1, 9999), (0, 1)], {"xatol": 1e-6, "fatol": 1e-9}
        best = minimize(depth, [2, 300, 0.5], model, "Nelder-Mead", bounds=bounds, options=options)
        found = repairable.fit_virtual_age(repairs, model=model)
        assert [found.shape, found.scale, found.factor] == close(best.x, 1e-4)
        assert found.log_likelihood == close(-best.fun, 1e-9)


@pytest.mark.parametrize("unit", [1e-200, 1 / 3, 1e200])
def test_units_change_nothing(rng, unit):
    made, found = histories(rng, MAKERS["kijima-I"], 20), []
    for u in (1, unit):
        repairs = Repairs(made.unit, made.age * u, ends=dict(enumerate(made.ends * u)))
        compared = repairable.compare(repairs, folds=2)
        tests = repairable.trend_test(repairs), repairable.equal_means_test(repairs)
        soonest = [m.outlook()["next_repair_in"][0] / u for m in compared.models.values()]
        found.append([*soonest, *(test.statistic for test in tests)])
    assert found[1] == close(found[0], 1e-5)


def test_mistakes():
    with pytest.raises(InputError, match="that repair is after the end of unit 'a'"):
        Repairs(["a"], [5], ends={"a": 4})
    with pytest.raises(InputError, match="no kind"):
        repairable.fit_renewal(Repairs([1, 1], [2, 5]), by="kind")
