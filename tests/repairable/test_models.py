import pickle

import numpy as np
import pytest
from samples import close, printed

from agerep import Costs, InputError, optimal_age, repairable
from agerep.lifetime import Weibull
from agerep.opportunistic import Assembly, Part, decide
from agerep.repairable import Repairs


def histories(rng, life_for, units=400, watched=1500.0, inspected=None):
    """`life_for(number, kind, gaps so far)` gives a shape, a scale and an age."""
    rows, ends = [], dict(enumerate(watched * rng.uniform(0.5, 1, units)))
    for unit, end in ends.items():
        gaps, kind = [], None
        while len(gaps) < 60:
            shape, scale, age = life_for(len(gaps), kind, gaps)
            gap = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
            gaps.append(np.ceil(gap / inspected) * inspected if inspected else gap)
            if sum(gaps) > end:
                if inspected:  # the record stops at its last inspection
                    ends[unit] = np.floor(end / inspected) * inspected
                break
            rows.append((unit, sum(gaps), kind := "AB"[rng.integers(2)]))
        else:
            ends[unit] = sum(gaps)
    unit, age, kind = map(np.array, zip(*rows, strict=True))
    return Repairs(unit, age, ends=ends, kind=kind, last_working=age - (inspected or 0))


TABLE_5 = {None: (3.09, 554), "A": (1.41, 134), "B": (2.98, 341)}
TABLE_4 = [(1.99, 589), (1.77, 76), (1.61, 58), (1.43, 54), (1.49, 65), (1.66, 59)]
MAKERS = {
    "renewal": lambda n, kind, gaps: (1.8, 200, 0),
    "power-law": lambda n, kind, gaps: (1.8, 400, sum(gaps)),
    "ageing": lambda n, kind, gaps: (3.04, 371 * 0.95**n, 0),
    "kijima-I": lambda n, kind, gaps: (2.5, 400, 0.3 * sum(gaps)),
    "kijima-II": lambda n, kind, gaps: (2.5, 300, np.dot(gaps, 0.6 ** np.arange(n, 0, -1))),
    "renewal-kind": lambda n, kind, gaps: (*TABLE_5[kind], 0),
    "renewal-pooled": lambda n, kind, gaps: (*TABLE_4[min(n, 1)], 0),
}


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


@pytest.mark.parametrize("inspected", [None, 50])
def test_table_5_is_recovered(rng, inspected):
    fits = repairable.fit_renewal(
        histories(rng, MAKERS["renewal-kind"], 1000, inspected=inspected), by="kind"
    ).fits
    for kind, truth in TABLE_5.items():
        assert tuple(fits[kind or "new"].parameters.values()) == close(truth, 0.06)


def test_table_4_is_recovered(rng):
    repairs = histories(rng, lambda n, kind, gaps: (*TABLE_4[min(n, 5)], 0), 1500)
    fits, both = (repairable.fit_renewal(repairs, by=by).fits for by in ("number", "both"))
    for number, truth in enumerate(TABLE_4):
        assert tuple(fits[number].parameters.values()) == close(truth, 0.07)
    assert tuple(both[2, "B"].parameters.values()) == close(TABLE_4[2], 0.1)
    assert repairable.equal_means_test(repairs).p_value < 1e-6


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
    assert found.variance == close((errors**2).sum(axis=0), 1e-9)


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


def test_mistakes():
    with pytest.raises(InputError, match="that repair is after the end of unit 'a'"):
        Repairs(["a"], [5], ends={"a": 4})
    with pytest.raises(InputError, match="no kind"):
        repairable.fit_renewal(Repairs([1, 1], [2, 5]), by="kind")
