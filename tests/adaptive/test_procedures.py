import json
import math
import pickle

import numpy as np
import pytest
from samples import UNITS, close

from agerep import Costs, FitError, InputError, Lifetimes, adaptive
from agerep._reference import adaptive as reference
from agerep.lifetime import Exponential, Gamma, Lognormal, Mixture, Weibull

COSTS, PILOT = Costs(preventive=1, failure=5), np.array([0.35, 0.7, 1.0, 1.2, 1.75])
METHODS = pytest.mark.parametrize("method", ["auto", "bather", "frees-ruppert", "aras-whitaker"])
SIX = [Weibull(1.5, 1), Weibull(2, 1), Weibull(4, 1), Lognormal(0, 0.4), Gamma(4, 0.25)]
SIX.append(Mixture([Weibull(0.7, 0.3), Weibull(4, 1.2)], [0.15, 0.85]))


def serve(procedure, lives):
    limits = []
    for life in lives:
        limits.append(procedure.next_age())
        procedure.record(min(life, limits[-1]), life < limits[-1])
    return np.array(limits)


def campaigns(life, method, replications, units=200, **options):
    sizes = {"units": units, "pilot_size": 5, "replications": replications}
    return adaptive.simulate(life, COSTS, method=method, rng=1, **sizes, **options)


def test_aras_whitaker_against_the_reference(rng):
    procedure, results = (
        adaptive.start(COSTS, PILOT, method="aras-whitaker"),
        [(t, True) for t in PILOT],
    )
    for life in rng.weibull(2, 300):
        assert procedure.estimate == close(reference.aras_whitaker(results, 1, 5))
        limit = serve(procedure, [life])[0]
        assert limit == close(reference.aras_whitaker(results, 1, 5) + 0.01)
        results.append((min(life, limit), life < limit))


def test_bather_against_the_reference(rng):
    procedure = adaptive.start(COSTS, PILOT, method="bather", rng=rng)
    results, rungs = [(t, math.inf) for t in PILOT], 3 * PILOT.max() / (1 + np.arange(9999) / 50)
    for life in rng.weibull(2, 120):
        limit = serve(procedure, [life])[0]
        results.append(
            (life, rungs[rungs <= limit * (1 + 1e-12)][0] if limit < math.inf else limit)
        )
        assert procedure.estimate == close(reference.bather(results, 1, 5))
    assert results[5][1] == math.inf
    assert 10 < sum(eta == math.inf for _, eta in results[5:]) < 32


def test_frees_ruppert_against_the_reference(rng):
    procedure = adaptive.start(COSTS, PILOT, method="frees-ruppert")
    centre = math.log(math.expm1(procedure.estimate))
    for n, pair in enumerate(rng.weibull(2, (150, 2)), 1):
        serve(procedure, pair)
        centre -= (
            10 / (n + 20) * reference.frees_ruppert_slope(*pair, centre, 0.7 * n**-0.2, 0.2, 1)
        )
        assert procedure.estimate == close(math.log1p(math.exp(centre)), 1e-9)


@pytest.mark.parametrize(
    ("life", "regret"), list(zip(SIX, [3.1, 3.4, 4.2, 3.8, 3.2, 3.2], strict=True))
)
def test_the_regret_table(life, regret):
    found = campaigns(life, "aras-whitaker", 2000)
    assert abs(found.mean_regret - regret / 100) < 3 * found.regret.std() / math.sqrt(150)
    assert found.mean_regret < campaigns(life, "frees-ruppert", 2000).mean_regret or life == SIX[0]


def test_auto_has_less_regret():
    regrets = [campaigns(life, "auto", 80, workers=2).mean_regret for life in SIX]
    assert np.mean(regrets) <= 0.026
    assert max(regrets) <= 0.04


@METHODS
def test_estimates_approach_the_truth(method):
    life = (
        Mixture([Weibull(6, 0.5), Weibull(3, 1.5), Exponential(1)], [1, 8, 0.5])
        if method == "auto"
        else SIX[1]
    )
    few, many = (
        campaigns(life, method, 12 if method == "auto" else 60, units) for units in (50, 4000)
    )
    errors = [np.median(np.abs(np.log(c.estimates / c.best_age))) for c in (few, many)]
    assert errors[1] < 0.7 * errors[0]


@METHODS
def test_threads_change_nothing(method):
    assert campaigns(SIX[5], method, 9, 30) == campaigns(SIX[5], method, 9, 30, workers=2)


@METHODS
@pytest.mark.parametrize("unit", UNITS)
def test_units_change_nothing(rng, method, unit):
    lives = rng.weibull(2, 40)
    plain, other = (
        serve(adaptive.start(COSTS, PILOT * u, method=method, rng=3), lives * u) for u in (1, unit)
    )
    assert other / unit == close(plain, 1e-8)


@METHODS
def test_a_fleet_reports_late_and_out_of_order(rng, method):
    procedure = adaptive.start(COSTS, PILOT, method=method, rng=rng)
    running = [procedure.next_age() for _ in range(30)]
    for life in rng.weibull(3, 1500):
        limit = running.pop(rng.integers(30))
        procedure.record(min(life, limit), life < limit)
        running.append(procedure.next_age())
    assert len(procedure.pending) == 30
    assert procedure.estimate == close(0.503, 0.25)


@METHODS
def test_a_loaded_procedure_goes_on_exactly(rng, tmp_path, method):
    procedure = adaptive.start(COSTS, Lifetimes([*PILOT, 2], failed=[1] * 5 + [0]), method=method)
    serve(procedure, rng.weibull(2, 271))
    procedure.next_age()
    procedure.save(tmp_path / "state.json")
    twins, lives = (
        [adaptive.load(tmp_path / "state.json"), pickle.loads(pickle.dumps(procedure))],
        rng.weibull(2, 60),
    )
    limits = serve(procedure, lives).tolist()
    assert [serve(twin, lives).tolist() for twin in twins] == [limits, limits]
    assert [path.name for path in tmp_path.iterdir()] == ["state.json"]


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"format": "1"},
        {"pilot": []},
        {"results": [{"age": -1}]},
        {"key": -1},
        {"method": 3},
        {"failure": None},
        {"pending": [[]]},
        None,
    ],
)
def test_a_damaged_state(tmp_path, change):
    adaptive.start(COSTS, PILOT).save(path := tmp_path / "state.json")
    path.write_text(
        json.dumps(json.loads(path.read_text()) | change) if change else path.read_text()[:99]
    )
    with pytest.raises(InputError, match="state.json (is damaged|has format 2)"):
        adaptive.load(path)


def test_mistakes():
    with pytest.raises(FitError, match="no failure"):
        adaptive.start(COSTS, Lifetimes([1], failed=False))
    with pytest.raises(InputError, match="age is -1"):
        adaptive.start(COSTS, PILOT).record(-1, True)
    assert adaptive.start(Costs(preventive=2, failure=1), PILOT).next_age() == math.inf
