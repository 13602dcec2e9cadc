"""Extreme but legal assemblies give a right answer, or one of our errors."""

import contextlib
import json
import math
import pickle

import numpy as np
import pytest
from samples import close
from scipy import stats

from agerep import InputError, Lifetimes, lifetime
from agerep.opportunistic import Assembly, Part, decide, discretize, optimal_schedule, simulate

STEPS = [1e-300, 1e-9, 1 / 3, 1, 1e12, 1e300]
SPANS = [1e-6, 0.3, 1, 2, 2.5, 7, 1e6]
PRICES = [0, 1e-300, 1e-9, 1, 3, 1e9, 1e200]
UNIFORM, POISSON = stats.uniform(2.1, 0.3), stats.poisson(2)


def some_life(rng, step):
    scale, shape = step * float(rng.choice(SPANS)), rng.choice([0.02, 0.5, 1, 3, 300])
    return [
        lambda: lifetime.Weibull(shape, scale),
        lambda: lifetime.Exponential(scale),
        lambda: lifetime.Gamma(shape, scale),
        lambda: lifetime.LogLogistic(shape, scale),
        lambda: lifetime.Gompertz(shape, scale),
        lambda: lifetime.Lognormal(math.log(scale), 1 / shape),
        lambda: lifetime.Mixture([lifetime.Weibull(s, scale) for s in (shape, 5)], [1, 2]),
        lambda: [0, scale, step],
        lambda: [scale],
        lambda: Lifetimes([step, 3 * step, scale], failed=[1, 0, 0]),
        lambda: UNIFORM,
        lambda: POISSON,
    ][rng.integers(12)]()


def some_assembly(rng, random):
    step, parts = float(rng.choice(STEPS)), []
    for i in range(rng.integers(1, 4)):
        limit = step * float(rng.choice([*SPANS[2:], math.inf]))
        life = some_life(rng, step) if rng.random() < random else limit
        age, failed = step * float(rng.choice([0, *SPANS])), rng.random() < 0.1
        parts.append(Part(str(i), cost=rng.choice(PRICES), life=life, age=age, failed=failed))
    horizon = rng.choice([1, 2, 3, 8])
    return Assembly(parts, visit_cost=rng.choice(PRICES), horizon=horizon, step=step)


def check_result(result):
    assert "nan" not in str(result)
    assert "NaN" not in json.dumps(result.to_dict())
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("method", ["auto", "rollout", "two-stage", "mean-life", "when-due"])
def test_decisions(rng, method):
    for _ in range(25):
        with contextlib.suppress(InputError):
            case = some_assembly(rng, 0.7)
            points = rng.choice([None, 1, 3]) if method == "two-stage" else None
            way = rng.choice(["sup", "bracket", "wasserstein", "moments"])
            found = decide(case, method=method, rng=rng, points=points, discretization=way)
            check_result(found)
            assert "nan" not in str(case)
            assert {p.name for p in case.parts if p.failed} <= set(found.due) <= set(found.replace)
            now = case.visit_cost + sum(p.cost for p in case.parts if p.name in found.replace)
            assert now * (1 - 1e-9) <= found.expected_cost < math.inf
            if method == "auto":
                assert found.expected_cost <= found.when_due_cost * (1 + 1e-9)
            if method in ("auto", "rollout", "when-due"):
                assert 0 <= found.later_visits <= case.horizon - 1


@pytest.mark.parametrize("method", ["auto", "rollout", "two-stage", "mean-life", "when-due"])
def test_simulations(rng, method):
    for _ in range(6):
        with contextlib.suppress(InputError):
            case = some_assembly(rng, 0.7)
            found = simulate(case, method=method, replications=rng.integers(1, 3), rng=rng)
            check_result(found)
            most = case.horizon * (case.visit_cost + sum(part.cost for part in case.parts))
            assert case.visit_cost <= found.cost.min() <= found.cost.max() <= most * (1 + 1e-9)


def test_schedules(rng):
    for _ in range(60):
        with contextlib.suppress(InputError):
            case = some_assembly(rng, 0.2)
            found = optimal_schedule(case, time_limit=rng.choice([None, 1e-300, math.inf]))
            check_result(found)
            least = decide(case, method="exact").expected_cost
            assert found.cost * (1 - found.gap) <= least * (1 + 1e-7)
            assert least <= found.cost * (1 + 1e-9)


@pytest.mark.parametrize("method", ["sup", "bracket", "wasserstein", "moments"])
def test_discretizations(rng, method):
    for _ in range(25):
        with contextlib.suppress(InputError):
            step = float(rng.choice(STEPS))
            nodes = step * (rng.integers(2) + np.arange(rng.choice([1, 2, 14])))
            points = rng.choice([1, min(2, len(nodes)), len(nodes)])
            found = discretize(some_life(rng, step), nodes, points, method=method)
            check_result(found)
            assert (len(set(found.support)), found.probabilities.sum()) == (points, close(1))
            assert found.probabilities.min() >= 0


def test_the_longest_horizon_is_refused_at_once():
    parts = [Part(str(i), cost=1, life=lifetime.Weibull(2, 5000), age=i + 0.5) for i in range(5)]
    case = Assembly(parts, visit_cost=1, horizon=10_000)
    for method in ("auto", "exact", "two-stage", "mean-life"):
        with pytest.raises(InputError, match="longer steps|rollout"):
            decide(case, method=method)
