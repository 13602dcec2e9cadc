import math
import random
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from agerep import Costs, adaptive, study
from agerep._reference import adaptive as plain
from agerep._reference import composite
from agerep.lifetime import Weibull
from agerep.study import _frickenstein as thesis
from agerep.study._plan import blocks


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


@pytest.mark.parametrize("name", ["its blocks as bare calls", "one bare batched call"])
def test_overhead(race, rng, name):
    run = thesis.RUNS[6]
    sizes = [block.size for block in blocks(1, 10**5, None)] if "blocks" in name else [10**5]
    race(
        f"study.run, 100,000 replications, against {name}",
        lambda: study.run(thesis.small_samples, [run], replications=10**5, seed=1),
        lambda: [thesis.small_samples(run, rng, size) for size in sizes],
        slower=1.1,
        rounds=25,
    )


def test_two_processes(race, report):
    with ProcessPoolExecutor(2) as pool:
        assert twelve_runs(100, executor=pool) == twelve_runs(100)
        job = "Table 5.1 at 100,000 replications: two processes against one"
        race(
            job,
            lambda: twelve_runs(10**5, executor=pool),
            lambda: twelve_runs(10**5),
            faster=1.7,
        )
        start = time.process_time()
        twelve_runs(10**5, executor=pool, block_size=5000)
        each = (time.process_time() - start) / (12 * 20)
    report("the caller's processor time for a block of 5,000", f"{1e3 * each:.1f} ms", "none", True)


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
