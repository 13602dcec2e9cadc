"""agerep beside the libraries that people use now. Each time includes building the arguments."""

import subprocess
import sys
import timeit
from importlib.metadata import version

import numpy as np
import pytest
from scipy import stats

from agerep import Costs, Lifetimes, lifetime, optimal_age

lifelines = pytest.importorskip("lifelines", reason="make bench installs the peers")
from calls import AGES, FITS, relife_age, repyability_on_records  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore")


def records(rng, n):
    lives, ends = 1000 * rng.weibull(2.5, (2, n)) * [[1], [1.4]]
    return np.minimum(lives, ends), lives <= ends


@pytest.fixture
def beside(race):
    """Races the fastest peer, once all agree with us. `floor` is the least that it could take."""

    def beside(job, ours, peers, *, faster, floor, repeats=1, rtol=1e-3):
        answer, times, astray = ours(), {}, {}
        for name, peer in peers.items():
            # Where a peer's search goes astray in a few of many cases, the table says so.
            astray[name] = np.count_nonzero(~np.isclose(peer(), answer, rtol=rtol, atol=0))
            assert astray[name] <= np.size(answer) / 200, name
            times[name] = min(timeit.repeat(peer, number=1, repeat=2))
        name = min(times, key=times.get)
        many = lambda: [ours() for _ in range(repeats)]  # noqa: E731
        pairs = [[timeit.timeit(f, number=repeats) for f in (ours, floor[1])] for _ in range(20)]
        own, least = np.min(pairs, axis=0)
        peer = f"{name} {version(name.partition('.')[0])}"
        peer += f", which gets {astray[name]} wrong" * bool(astray[name])
        note = f". Peer: {peer}. Ours is {own / least:.1f}× {floor[0]}"
        rounds = 9 if times[name] > 0.1 else 200  # short jobs need more to meet a quiet moment
        race(job, many, peers[name], faster=faster, jobs=(repeats, 1), rounds=rounds, note=note)

    return beside


def one_pass(x):
    return "a pass of exp and log", lambda: np.exp(np.log(x))


def one_sort(x):
    return "a sort", lambda: np.sort(x)


def test_one_optimum(beside):
    def ours():
        return optimal_age(lifetime.Weibull(2.5, 1000), Costs(preventive=1, failure=5)).age

    peers = {name: lambda age=age: age(2.5, 1000, 1, 5) for name, age in AGES.items()}
    beside(
        "one Weibull optimum",
        ours,
        peers,
        faster=300,
        floor=one_pass(np.ones(1)),
        repeats=300,
        rtol=3e-3,
    )


def test_many_optima(beside, rng):
    failure = rng.uniform(3, 20, 10_000)

    def ours():
        return optimal_age(lifetime.Weibull(2.5, 1000), Costs(preventive=1, failure=failure)).age

    peers = {"relife": lambda: relife_age(2.5, 1000, np.ones(len(failure)), failure)}
    beside("10,000 optima", ours, peers, faster=100, floor=one_pass(failure), repeats=5)


@pytest.mark.parametrize("n", [100, 10**6])
def test_fit(beside, rng, n):
    time, failed = records(rng, n)

    def ours():
        return list(lifetime.fit(Lifetimes(time, failed=failed)).parameters.values())

    names = FITS if n == 100 else ["surpyval"]  # relife asks for an n × n array
    peers = {name: lambda name=name: FITS[name](time, failed) for name in names}
    beside(
        f"Weibull fit, {n:,} records",
        ours,
        peers,
        faster=50,
        floor=one_pass(time),
        repeats=100 if n == 100 else 1,
    )


def test_kaplan_meier(beside, rng):
    time, failed = records(rng, 10**6)

    def ours():
        return lifetime.kaplan_meier(Lifetimes(time, failed=failed)).sf(900)

    peers = {
        "scipy.stats.ecdf": lambda: stats.ecdf(
            stats.CensoredData.right_censored(time, ~failed)
        ).sf.evaluate(900),
        "lifelines": lambda: lifelines.KaplanMeierFitter().fit(time, failed).predict(900),
    }
    beside("Kaplan-Meier, 1,000,000 records", ours, peers, faster=5, floor=one_sort(time))


def test_age_from_records(beside, rng):
    time, failed = records(rng, 10**4)

    def ours():
        return optimal_age(Lifetimes(time, failed=failed), Costs(preventive=1, failure=5)).cost_rate

    peers = {"repyability": lambda: repyability_on_records(time, failed, 1, 5)}
    beside(
        "optimal age from 10,000 records",
        ours,
        peers,
        faster=20,
        floor=one_sort(time),
        repeats=20,
        rtol=0.01,
    )


@pytest.mark.parametrize("job", ["optima", "fits"])
def test_two_threads(race, rng, job):
    life, costs = (
        lifetime.Lognormal(0, 0.4),
        Costs(preventive=1, failure=rng.uniform(3, 20, 400_000)),
    )
    samples = Lifetimes(rng.weibull(2, (5000, 100)))
    call = {
        "optima": lambda workers: optimal_age(life, costs, workers=workers),
        "fits": lambda workers: lifetime.fit(samples, "gamma", workers=workers),
    }[job]
    race(
        f"a large batch of {job}: two threads against one",
        lambda: call(2),
        lambda: call(1),
        faster=1.8,
        rounds=25,
    )


@pytest.mark.parametrize("more", ["", "; agerep.optimal_age"])
def test_import(race, more):
    def running(script):
        return lambda: subprocess.run([sys.executable, "-c", script], check=True)

    job = f"`import agerep{more}`, against `import numpy`"
    race(job, running(f"import agerep{more}"), running("import numpy"), slower=1.5, rounds=10)
