"""The three procedures that Aras reviews, and what the review says of them."""

import math

import numpy as np
import pytest
from experiments import COSTS, METHODS, PILOT, SIX, campaigns, serve
from samples import close

from agerep import adaptive
from agerep._reference import adaptive as reference
from agerep.lifetime import Exponential, Mixture, Weibull

EACH_METHOD = pytest.mark.parametrize("method", METHODS)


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


@EACH_METHOD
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
