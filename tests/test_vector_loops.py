"""The vector loops against 40-digit arithmetic, with each instruction set."""

import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from samples import close

from agerep import InputError, Lifetimes, lifetime
from agerep._core import vector
from agerep._reference import weibull


def test_log_and_exp_are_right_to_two_units_in_the_last_place(rng):
    x = np.concatenate(
        [np.exp(rng.uniform(-708, 709, 3000)), rng.uniform(0, 708, 3000), rng.uniform(0.5, 2, 3000)]
    )
    x = np.append(x, [1, 1 - 2**-53, 1 + 2**-52, 2**-1022, 0.5**0.5, 708, sys.float_info.max])
    vector.log_and_exp(x, out := np.empty((2, len(x))))
    with mpmath.workdps(40):
        for value, log, exp in zip(x.tolist(), *out.tolist(), strict=True):
            assert abs(log - mpmath.log(value)) <= 2 * np.spacing(abs(log))
            assert abs(exp - mpmath.exp(-min(value, 708))) <= 2 * np.spacing(exp)


def test_exp_is_as_right_above_0(rng):
    x = np.concatenate([rng.uniform(0, 709, 3000), rng.uniform(0, 2, 3000), [709, 1e-300]])
    vector.log_and_exp(-x, out := np.empty((2, len(x))))
    with mpmath.workdps(40):
        for value, exp in zip(x.tolist(), out[1].tolist(), strict=True):
            assert abs(exp - mpmath.exp(value)) <= 2 * np.spacing(exp)


@pytest.mark.parametrize("n", [2, 31, 32, 33, 511, 513, 1025])
def test_a_fit_at_each_edge_of_a_block(rng, n):
    time, failed = rng.weibull(2, n), np.arange(n) % 3 < 2
    found = lifetime.fit(Lifetimes(time, failed=failed)).parameters
    assert list(found.values()) == close(weibull.fit(time, failed, [0] * n, [1] * n)[:2], 1e-6)


@pytest.mark.parametrize("bad", [np.nan, -1e-300, np.inf])
def test_a_bad_value_is_found_at_any_place(bad):
    for place in range(70):
        with pytest.raises(InputError, match=rf"time\[{place}\]"):
            Lifetimes(np.where(np.arange(70) == place, bad, 1.0))


@pytest.mark.skipif(vector.INSTRUCTIONS == "baseline", reason="this run uses the baseline")
def test_the_baseline_passes_too():
    baseline = os.environ | {"AGEREP_BASELINE": "1"}
    line = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", __file__]
    done = subprocess.run(line, env=baseline, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "1 skipped" in done.stdout
