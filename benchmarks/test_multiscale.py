import numpy as np
import pytest
from memory import peak_megabytes

from agerep import Costs
from agerep._reference import composite, rectangle
from agerep.multiscale import optimal_composite, optimal_rectangle, rectangle_costs

COSTS = Costs.from_ratio(0.5)


@pytest.mark.parametrize(
    ("method", "rows", "target"), [("chain", 20_000, 2000), ("hypercube", 2_000, 100)]
)
def test_composite_batch(race, rng, method, rows, target):
    slopes = [1, 2, 5]
    paths = [scale * rng.weibull(2, (rows, 10)) for scale in (40 / 21, 10 / 7, 1)]
    few = [[path[row].tolist() for path in paths] for row in range(10)]

    def ours():
        return optimal_composite(paths, slopes, COSTS, method=method).cost_rate

    def plain():
        return [composite.optimal_composite(p, slopes, 0.5, 1.5, [1 / 3] * 3)[0] for p in few]

    np.testing.assert_allclose(ours()[:10], plain(), rtol=1e-11)
    job = f"composite, 3 paths of 10 records, in a batch: {method} against the reference"
    race(job, ours, plain, faster=target, jobs=(rows, 10), rounds=15)


def test_best_rectangle(race, rng):
    x, y = fleet(rng, 1000, 0.5)

    def ours():
        return optimal_rectangle(x, y, COSTS).cost_rate

    def plain():
        return rectangle.surface(x, y, 0.5, 1.5, x, y).min()

    np.testing.assert_allclose(ours(), plain(), rtol=1e-11)
    race("best rectangle, 1,000 records, against the whole grid in NumPy", ours, plain, faster=500)


def test_cost_surface(race, rng):
    x, y = fleet(rng, 1000, 0.5)

    def ours():
        return rectangle_costs(x, y, COSTS, x, y)

    def plain():
        return rectangle.surface(x, y, 0.5, 1.5, x, y)

    np.testing.assert_allclose(ours(), plain(), rtol=1e-11)
    race("cost surface, 1,000 × 1,000, against the same", ours, plain, faster=200)


def fleet(rng, n, spread):
    life, rate = rng.weibull(2, n), rng.lognormal(0, spread, n)
    return life / (1 + rate), life * rate / (1 + rate)


def large_call(name, n):
    rng = np.random.default_rng(1)
    if name.startswith("composite"):
        # Lives that alternate between short and long make every constraint bind.
        slopes = np.geomspace(0.2, 5, 20)
        scales = 1 / (1 + slopes) * (1 + np.arange(20) % 2)
        paths = [scale * rng.weibull(2, n // 20) for scale in scales]
        return lambda: optimal_composite(paths, slopes, COSTS)
    x, y = fleet(rng, n, 0.01 if "collinear" in name else 0.5)
    return lambda: optimal_rectangle(x, y, COSTS)


LARGE = ["composite, 20 paths", "rectangle", "rectangle, nearly collinear"]


@pytest.mark.parametrize("power", [4, 5, 6])
@pytest.mark.parametrize("name", LARGE)
def test_growth(race, name, power):
    large, small = large_call(name, 10**power), large_call(name, 10 ** (power - 1))
    race(f"{name}: 10^{power} records against 10^{power - 1}", large, small, slower=15)


@pytest.mark.parametrize("name", LARGE)
def test_memory(report, name):
    megabytes = peak_megabytes(f"from test_multiscale import *; large_call({name!r}, 10**6)()")
    job = f"{name}: peak memory of the process, 10^6 records"
    report(job, f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)
