"""Ctrl-C stops a long call. Each call here would run for minutes, so ending at all is the test."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import os, signal, threading
import numpy as np
from agerep import Costs, age, lifetime, multiscale, opportunistic
import scipy.optimize
rng, workers = np.random.default_rng(0), {workers}
x, y = rng.weibull(2, (2, 200_000))
many = Costs.from_ratio(rng.random(200_000))
parts = [opportunistic.Part(str(i), cost=9 + i, life=7 + i, age=i % 7) for i in range(40)]
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped with", sum(not t.daemon for t in threading.enumerate()) <= 2)
"""
CALLS = [
    "multiscale.optimal_composite(rng.random((9, 10)), range(1, 10), Costs.from_ratio([1] * 9),"
    " method='hypercube', workers=workers)",
    "multiscale.optimal_composite([x, y], [1, 1.1], many, workers=workers)",
    "multiscale.optimal_rectangle(x, y, many, workers=workers)",
    "multiscale.rectangle_costs(x, y, Costs.from_ratio(1), x, [1], workers=workers)",
    "age.optimal_age(x, many, workers=workers)",
    "opportunistic.optimal_schedule(opportunistic.Assembly(parts, visit_cost=500, horizon=150))",
]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "call", CALLS, ids=["hypercube", "chain", "rectangle", "surface", "age", "schedule"]
)
def test_ctrl_c(call, workers):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script += SCRIPT.format(call=call, workers=workers)
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=40
    )
    assert done.stdout == "stopped with True\n", done.stderr
