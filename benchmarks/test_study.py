import math
import random
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from agerep import Costs, adaptive, study
from agerep._reference import adaptive as plain
from agerep._reference import composite
from agerep.lifetime import Weibull
from agerep.study import _frickenstein as thesis


def test_table_5_1(race, rng):
    def reference():
        for run in thesis.RUNS:
            costs, weights = (
                (run["ratio"], run["ratio"] + 1),
                thesis.WEIGHTS[run["weights"]].tolist(),
            )
            for _ in range(200):
                paths = [(s * rng.weibull(2, run["records"])).tolist() for s in thesis.SCALES]
                composite.optimal_composite(paths, [1, 2, 5], *costs, weights)

    job = "Table 5.1 at 100,000 replications, against the reference at 200"
    race(
        job, lambda: study.ready("small-samples", replications=10**5), reference, slower=1, rounds=2
    )


def twelve_runs(replications, **options):
    return study.run(
        thesis.small_samples, thesis.RUNS, replications=replications, seed=1, **options
    )


def test_overhead(race, rng):
    run = thesis.RUNS[6]
    race(
        "study.run, 100,000 replications, against one bare batched call",
        lambda: study.run(thesis.small_samples, [run], replications=10**5, seed=1),
        lambda: thesis.small_samples(run, rng, 10**5),
        slower=1.1,
        rounds=12,
    )


def test_two_processes(race):
    with ProcessPoolExecutor(2) as pool:
        assert twelve_runs(100, executor=pool) == twelve_runs(100)
        job = "Table 5.1 at 50,000 replications: two processes against one"
        race(
            job,
            lambda: twelve_runs(50_000, executor=pool),
            lambda: twelve_runs(50_000),
            faster=1.7,
            rounds=3,
        )


def test_campaigns(race):
    life, costs, stream = Weibull(2, 1), Costs(preventive=1, failure=5), random.Random(1)

    def ours():
        sizes = {"units": 200, "pilot_size": 5, "replications": 2000}
        return adaptive.simulate(life, costs, method="aras-whitaker", rng=1, **sizes)

    def reference():
        draw, sf = (lambda r: r.weibullvariate(1, 2)), (lambda t: math.exp(-t * t))
        return [plain.campaign(draw, sf, (1, 5), 5, 200, stream) for _ in range(30)]

    np.testing.assert_allclose(np.mean(reference()) / 4.0852, 1 + ours().mean_regret, rtol=0.02)
    race(
        "Aras-Whitaker campaigns of 200 units, against the reference",
        ours,
        reference,
        faster=100,
        jobs=(2000, 30),
    )
