"""Times two calls turn about, so that noise hits both, and reports the ratio of their best times.

A missed target is reported, never asserted: a busy machine must not fail a build.
"""

import time
from pathlib import Path

import numpy as np
import pytest

ROWS = []


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def report():
    """Adds a row to the table: the job, what was measured, and the target."""
    return lambda job, measured, target, met: ROWS.append((job, measured, target, met))


def duration(seconds):
    unit, size = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= s)
    return f"{seconds / (size or 1e-6):.3g} {unit}"


@pytest.fixture
def race(benchmark, report):
    """`jobs` is how many of the job one call of each side does."""

    def race(job, ours, other, *, faster=None, slower=None, jobs=(1, 1), rounds=5, note=""):
        times = []

        def time_other():
            start = time.perf_counter()
            other()
            times.append(time.perf_counter() - start)

        benchmark.pedantic(ours, setup=time_other, rounds=rounds)
        own, theirs = benchmark.stats["min"] / jobs[0], min(times) / jobs[1]
        ratio = theirs / own if faster else own / theirs
        benchmark.extra_info["ratio"] = ratio
        digits = 0 if ratio >= 100 else 1 if ratio >= 2 else 2
        measured = f"{ratio:,.{digits}f}× {'faster' if faster else 'the time'}"
        target = f"at least {faster:,}×" if faster else f"at most {slower}×"
        met = ratio >= faster if faster else ratio <= slower
        report(job, f"{measured} ({duration(own)} against {duration(theirs)}){note}", target, met)

    return race


def pytest_addoption(parser):
    parser.addoption("--write", metavar="PAGE", type=Path, help="renew this page's rows, by job")


def pytest_terminal_summary(terminalreporter, config):
    lines = {
        f"| {job} ": f"| {job} | {measured} | {target}{'' if met else ', missed'} |"
        for job, measured, target, met in ROWS
    }
    for line in ["", "| job | measured | target |", "|---|---|---|", *lines.values()]:
        terminalreporter.write_line(line)
    if page := config.getoption("write"):
        rows = page.read_text("utf-8").splitlines()
        renewed = [lines.get(row[: row.find("|", 1)], row) for row in rows]
        page.write_text("".join(f"{row}\n" for row in renewed), "utf-8")
