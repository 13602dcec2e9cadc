"""Peak memory, measured in a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest


def peak_megabytes(script):
    """The script finds `agerep`, `np` and a seeded `rng` ready."""
    if sys.platform != "linux":
        pytest.skip("reads /proc")
    whole = (
        f"import agerep, numpy as np; rng = np.random.default_rng(1)\n{script}\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    peak = subprocess.check_output([sys.executable, "-c", whole], cwd=Path(__file__).parent)
    return int(peak) * 1024 / 1e6
