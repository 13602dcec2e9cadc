"""Calls from many threads at once, and after fork, give the serial answers."""

import multiprocessing
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import agerep
from agerep import (
    Costs,
    Lifetimes,
    adaptive,
    age,
    condition,
    lifetime,
    multiscale,
    opportunistic,
    repairable,
)

# Shared between the threads, as a user's would be.
X, Y = np.random.default_rng(3).weibull(2.5, (2, 1500))
RECORDS, LIFE = Lifetimes(X, failed=Y < 1.2), lifetime.Weibull(2, 1)
COSTS, FITTED = Costs(preventive=1, failure=5), lifetime.fit(RECORDS)
MODEL = condition.HazardModel(LIFE, [1, 7, 50], condition.MarkovProcess.birth([1, 1]))
CHAIN = condition.HazardModel(LIFE, [1, 7, 50], condition.SemiMarkovProcess([LIFE, LIFE]))
PARTS = [opportunistic.Part("a", cost=1, life=LIFE), opportunistic.Part("b", cost=2, life=1)]
ASSEMBLY = opportunistic.Assembly(PARTS, visit_cost=3, horizon=10, step=0.25)
LIMITED = [opportunistic.Part(str(i), cost=i, life=i + 3, age=i % 3) for i in range(1, 9)]
CALLS = [
    lambda: age.optimal_age(RECORDS, COSTS),
    lambda: age.optimal_age(FITTED, Costs.from_ratio(X), workers=2),
    lambda: lifetime.fit(X.reshape(30, -1), "gamma", workers=3),
    lambda: age.uncertainty(X[:30], COSTS, replications=100, rng=1, workers=2),
    lambda: age.optimal_block(LIFE, COSTS),
    lambda: multiscale.optimal_rectangle(X, Y, COSTS),
    lambda: multiscale.optimal_composite([X, Y], [1, 2], COSTS),
    lambda: condition.optimal_periodic(MODEL, COSTS, interval=0.05),
    lambda: condition.optimal_continuous(CHAIN, COSTS),
    lambda: repairable.fit_virtual_age(repairable.Repairs(np.arange(200) % 20, X[:200])),
    lambda: opportunistic.optimal_schedule(
        opportunistic.Assembly(LIMITED, visit_cost=9, horizon=25)
    ),
    lambda: opportunistic.decide(ASSEMBLY, method="exact"),
    lambda: opportunistic.decide(ASSEMBLY, method="rollout", rng=1),
    lambda: adaptive.simulate(
        LIFE, COSTS, method="auto", units=10, pilot_size=5, replications=2, rng=1, workers=2
    ),
]


def answer(number):
    return repr(CALLS[number]().to_dict())


@pytest.fixture(scope="module")
def serial():
    return [answer(number) for number in range(len(CALLS))]


def test_many_threads(serial):
    numbers, usual = np.repeat(range(len(CALLS)), 6).tolist(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(answer, numbers)) == [serial[number] for number in numbers]
    finally:
        sys.setswitchinterval(usual)


@pytest.mark.skipif(sys.platform != "linux", reason="fork is safe only here")
def test_after_fork():
    """In a process of its own, since the test runner's threads may hold locks."""
    subprocess.run([sys.executable, __file__], check=True)


def test_first_use_from_many_threads():
    """Subpackages load on first use, and import one another."""
    script = f"""
import agerep, concurrent.futures
with concurrent.futures.ThreadPoolExecutor(32) as pool:
    print(len(list(pool.map(lambda name: getattr(agerep, name), {agerep.__all__}))))
"""
    assert int(subprocess.check_output([sys.executable, "-c", script])) == len(agerep.__all__)


if __name__ == "__main__":
    from scipy.optimize import milp

    warnings.simplefilter("ignore")
    # HiGHS starts worker threads, as it does by itself on more than two cores.
    milp(
        [-1, -2], integrality=1, bounds=(0, 5), constraints=([2, 3], 0, 7.5), options={"threads": 3}
    )
    before = list(map(answer, range(len(CALLS))))
    with multiprocessing.get_context("fork").Pool(1) as child:
        assert child.map_async(answer, range(len(CALLS))).get(timeout=300) == before
