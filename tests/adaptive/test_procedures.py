import math

import numpy as np
import pytest
from experiments import COSTS, METHODS, PILOT, SIX, campaigns, serve
from samples import UNITS, close

from agerep import AgerepWarning, Costs, FitError, InputError, Lifetimes, adaptive, optimal_age

EACH_METHOD = pytest.mark.parametrize("method", METHODS)


def test_auto_has_less_regret():
    regrets = [campaigns(life, "auto", 80, workers=2).mean_regret for life in SIX]
    assert np.mean(regrets) <= 0.026
    assert max(regrets) <= 0.04


@EACH_METHOD
def test_threads_change_nothing(method):
    assert campaigns(SIX[5], method, 9, 30) == campaigns(SIX[5], method, 9, 30, workers=2)


@EACH_METHOD
@pytest.mark.parametrize("unit", UNITS)
def test_units_change_nothing(rng, method, unit):
    lives = rng.weibull(2, 40)
    plain, other = (
        serve(adaptive.start(COSTS, PILOT * u, method=method, rng=3), lives * u) for u in (1, unit)
    )
    assert other / unit == close(plain, 1e-8)


@EACH_METHOD
def test_a_fleet_reports_late_and_out_of_order(rng, method):
    procedure = adaptive.start(COSTS, PILOT, method=method, rng=rng)
    running = [procedure.next_age() for _ in range(30)]
    for life in rng.weibull(3, 1500):
        limit = running.pop(rng.integers(30))
        procedure.record(min(life, limit), life < limit)
        running.append(procedure.next_age())
    assert len(procedure.pending) == 30
    assert procedure.estimate == close(0.503, 0.25)


def test_mistakes():
    with pytest.raises(FitError, match="no failure"):
        adaptive.start(COSTS, Lifetimes([1], failed=False))
    with pytest.raises(InputError, match="age is -1"):
        adaptive.start(COSTS, PILOT).record(-1, True)
    assert adaptive.start(Costs(preventive=2, failure=1), PILOT).next_age() == math.inf


@pytest.mark.parametrize("method", ["bather", "aras-whitaker"])
def test_a_pilot_with_running_units_gives_its_kaplan_meier_age(rng, method):
    for _ in range(40):
        lives, ends = np.ceil(20 * rng.weibull(3, 200)), rng.integers(1, 30, 200)
        pilot = Lifetimes(np.minimum(lives, ends), failed=lives <= ends)
        assert adaptive.start(COSTS, pilot, method=method).estimate == optimal_age(pilot, COSTS).age


def test_very_dear_failures_are_never_run_to(rng):
    pilot = rng.weibull(3, 300)
    assert adaptive.start(Costs(preventive=1, failure=1e20), pilot).estimate < 1e-3
    records = Lifetimes([1, 2, 3], failed=[0, 1, 1])
    dear = Costs(preventive=1, failure=1e20)
    assert adaptive.start(dear, records, method="aras-whitaker").estimate == 2


def test_frees_ruppert_uses_only_units_that_could_cross_their_window():
    def estimate(age, failed, limit):
        procedure = adaptive.start(COSTS, PILOT, method="frees-ruppert")
        for _ in range(2):
            procedure.next_age()
            procedure.record(age, failed, limit=limit)
        return procedure.estimate

    first = adaptive.start(COSTS, PILOT, method="frees-ruppert").estimate
    assert estimate(0.1, False, 0.1) == estimate(0.3, True, 0.31) == first
    assert estimate(0.3, True, math.inf) == estimate(0.3, True, None) != first


def test_a_result_takes_the_limit_that_fits_it():
    procedure = adaptive.start(COSTS, PILOT, method="bather", rng=1)
    limits = [procedure.next_age() for _ in range(8)]
    finite = min(limits)
    assert limits[0] == math.inf > finite
    procedure.record(finite * 1.001, False)
    limits.remove(finite)
    procedure.record(0.1, True, limit=finite)
    limits.remove(finite)
    procedure.record(9, True)
    assert procedure.pending == tuple(limits[1:])


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_a_pilot_on_another_scale_is_doubted(rng, unit):
    procedure = adaptive.start(COSTS, PILOT * unit, rng=1)
    with pytest.warns(AgerepWarning, match="far from the pilot|oldest failure"):
        serve(procedure, rng.weibull(3, 512))
    assert "far from the pilot" in procedure.warnings[0]
    sound = adaptive.start(COSTS, PILOT, rng=1)
    serve(sound, SIX[5].rvs(60, rng=rng))
    assert not sound.warnings


def test_an_estimate_held_back_by_a_short_pilot_is_doubted(rng):
    procedure = adaptive.start(COSTS, [0.07, 0.1, 0.12], method="aras-whitaker")
    with pytest.warns(AgerepWarning, match="oldest failure on record"):
        serve(procedure, 1 + rng.random(256))
