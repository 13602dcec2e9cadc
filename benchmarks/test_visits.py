import os

import numpy as np
import pytest
from engines import engine
from memory import peak_megabytes

from agerep import repairable
from agerep._reference.schedules import all_binary
from agerep.opportunistic import decide, optimal_schedule, simulate
from agerep.study._svensson import GRID, assembly

slow = pytest.mark.skipif(
    not os.environ.get("AGEREP_LONG"), reason="set AGEREP_LONG=1: takes minutes"
)


@slow
def test_schedules(race):
    cases, costs = [engine(seed) for seed in range(10)], []

    def plain():
        for case in cases:
            parts = [(p.cost, int(p.life - p.age), int(p.life)) for p in case.parts]
            costs.append(all_binary(parts, case.visit_cost, 30))

    def ours():
        np.testing.assert_allclose([optimal_schedule(case).cost for case in cases], costs)

    race(
        "ten schedules of 50 parts over 30 nodes, against the all-binary model",
        ours,
        plain,
        faster=5,
        rounds=1,
    )


def test_the_real_engine(race, report):
    job = "40 limited and 10 random parts by auto, against three schedules"
    race(
        job,
        lambda: decide(engine(0, 40, 10), rng=1),
        lambda: [optimal_schedule(engine(s)) for s in range(3)],
        slower=1,
        rounds=2,
    )
    megabytes = peak_megabytes(
        "from engines import *; agerep.opportunistic.decide(engine(0, 40, 10))"
    )
    report(
        "the same engine: peak memory of the process",
        f"{megabytes:.0f} MB",
        "under 1 GB",
        megabytes < 1000,
    )


@pytest.mark.parametrize(
    "fit",
    [
        repairable.mean_cumulative,
        repairable.fit_power_law,
        repairable.fit_ageing,
        repairable.fit_virtual_age,
    ],
)
def test_repair_fits(race, rng, fit):
    def call(n):
        unit, age = np.repeat(np.arange(n // 10), 10), rng.weibull(2, (n // 10, 10)).cumsum(axis=1)
        return lambda: fit(repairable.Repairs(unit, age.ravel()))

    race(
        f"{fit.__name__}: 10^6 repairs against 10^5", call(10**6), call(10**5), slower=15, rounds=2
    )


@slow
def test_service_periods(report):
    case = engine(0, 40, 10)
    auto = simulate(case, method="auto", replications=30, rng=1).cost
    for other in ("when-due", "mean-life"):
        gaps = auto - (cost := simulate(case, method=other, replications=30, rng=1).cost)
        measured = f"{auto.mean():.0f} against {cost.mean():.0f}: {gaps.mean():+.0f}"
        measured += f" ± {gaps.std() / 29**0.5:.0f}"
        report(f"30 service periods, auto against {other}", measured, "no more", gaps.mean() <= 0)


@slow
def test_the_papers_grid(report, rng):
    cases = [
        assembly(1 + i % 2, GRID[place]) for i, place in enumerate(rng.integers(len(GRID), size=40))
    ]
    best = np.array([simulate(c, method="exact", replications=200, rng=1).mean_cost for c in cases])
    for method in ("rollout", "two-stage"):
        excess = [
            simulate(c, method=method, replications=200, rng=1).mean_cost for c in cases
        ] / best - 1
        measured = f"{excess.mean():.2%} ± {100 * excess.std() / 39**0.5:.2f}"
        report(
            f"40 cases of the grid in service: {method} over exact",
            measured,
            "under 1%" if method == "rollout" else "none",
            method != "rollout" or excess.mean() < 0.01,
        )
