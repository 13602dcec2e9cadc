"""Extreme but legal input gives a right answer or one of our errors."""

import contextlib
import math

import numpy as np
import pytest
from experiments import COSTS, METHODS, PILOT, serve
from samples import close

from agerep import Costs, FitError, InputError, Lifetimes, adaptive
from agerep.lifetime import Gamma, Gompertz, LogLogistic, Lognormal, Weibull

SIZES = [0, 5e-324, 1e-300, 1e-150, 1e-20, 1, 1, 3, 1e20, 1e150, 1e290, 1.7e308]
pytestmark = pytest.mark.parametrize("method", METHODS)


def any_costs(rng):
    return Costs(preventive=rng.choice(SIZES[4:9]), failure=rng.choice(SIZES[2:]))


def any_tuning(rng, method):
    shares = rng.choice([None, 0, 1e-300, 1e6], 2) if method in ("auto", "aras-whitaker") else ()
    return dict(zip(("margin", "exploration"), shares, strict=False))


def test_a_procedure_in_service(rng, tmp_path, method):
    started = 0
    for _ in range(100):
        n = rng.integers(1, 4)
        pilot = Lifetimes(rng.choice(SIZES, n), failed=rng.random(n) < 0.8)
        try:
            procedure = adaptive.start(
                any_costs(rng), pilot, method=method, rng=rng, **any_tuning(rng, method)
            )
        except (InputError, FitError):
            continue
        started += 1
        for _ in range(6):
            assert all(procedure.next_age() >= 0 for _ in range(rng.integers(3)))
            limit = rng.choice([None, None, 1e-300, 1, math.inf])
            procedure.record(rng.choice(SIZES[:-1]), rng.random() < 0.5, limit=limit)
            assert procedure.estimate > 0
        assert "nan" not in f"{procedure!r} {procedure.warnings}"
        if started < 10:
            procedure.save(tmp_path / "state.json")
            assert adaptive.load(tmp_path / "state.json").next_age() == procedure.next_age()
    assert started > 20


@pytest.mark.parametrize(("time", "money"), [(1e-280, 1e-300), (1e280, 1e300), (1e-200, 1e300)])
def test_no_unit_is_too_large_or_too_small(rng, method, time, money):
    lives, costs = rng.weibull(2, 20), Costs(preventive=money, failure=5 * money)
    plain = serve(adaptive.start(COSTS, PILOT, method=method, rng=3), lives)
    other = serve(adaptive.start(costs, PILOT * time, method=method, rng=3), lives * time)
    assert other / time == close(plain, 1e-8)
    sizes = {"method": method, "units": 10, "pilot_size": 3, "replications": 3, "rng": 1}
    found = adaptive.simulate(Weibull(2, time**0.9), costs, **sizes)
    assert found.regret == close(adaptive.simulate(Weibull(2, 1), COSTS, **sizes).regret, 1e-8)


def test_campaigns(rng, method):
    shapes, answered = [1e-3, 0.05, 0.5, 1, 3, 1e3, 1e9], 0
    for _ in range(80):
        shape, scale = rng.choice(shapes), rng.choice(SIZES[2:-1])
        lives = [family(shape, scale) for family in (Weibull, Gamma, LogLogistic, Gompertz)]
        lives += [Lognormal(math.log(scale), shape), rng.choice(SIZES, 3), [0, 0, 0, scale]]
        sizes = dict(
            zip(("units", "pilot_size", "replications"), rng.integers(1, 5, 3), strict=True)
        )
        with contextlib.suppress(InputError, FitError):
            life, tuning = lives[rng.integers(len(lives))], any_tuning(rng, method)
            found = adaptive.simulate(
                life, any_costs(rng), method=method, rng=rng, **sizes, **tuning
            )
            assert np.isfinite(found.regret_curve).all()
            # The optimum may miss a minimum that is less than 0.1% cheaper.
            assert (found.regret > -1e-3).all()
            assert (found.estimates > 0).all()
            assert "nan" not in str(found)
            answered += 1
    assert answered > 15


@pytest.mark.parametrize("name", ["units", "pilot_size", "replications"])
@pytest.mark.parametrize("size", [0, 2.5, 10**30])
def test_impossible_sizes(method, name, size):
    sizes = {"units": 1, "pilot_size": 1, "replications": 1, name: size}
    with pytest.raises(InputError, match=name):
        adaptive.simulate(Weibull(2, 1), COSTS, method=method, **sizes)
