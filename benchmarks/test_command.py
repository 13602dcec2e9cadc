"""From a large export to a table of ages."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from memory import peak_megabytes

from agerep.cli import main


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    """The path and the command line for so many rows in 1,000 groups."""
    folder, rng = tmp_path_factory.mktemp("export"), np.random.default_rng(1)

    def export(rows):
        parts, (lives, ends) = rng.integers(1000, size=rows), rng.weibull(2.5, (2, rows))
        columns = {
            "part": np.char.add("P-", parts.astype(str)),
            "hours": ((1000 + parts) * np.minimum(lives, 1.4 * ends) + 1).round(1),
            "status": np.where(lives <= 1.4 * ends, "failed", "running"),
        }
        pd.DataFrame(columns).to_csv(path := folder / f"{rows}.csv", index=False)
        flags = "--by part --family weibull --preventive 1 --failure 5 --out"
        return path, ["age", str(path), *flags.split(), str(folder / "ages.csv")]

    return export


def quietly(words):
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(words) == 0


def test_against_pandas(race, report, export):
    path, words = export(10**6)
    job = "10^6 rows in 1,000 groups, from file to Weibull ages"
    race(
        f"{job}, against pandas.read_csv",
        lambda: quietly(words),
        lambda: pd.read_csv(path),
        slower=5,
    )
    assert pd.read_csv(words[-1])["age"].notna().sum() == 1000
    peak = peak_megabytes(
        "import agerep.cli, contextlib, io\n"
        f"with contextlib.redirect_stdout(io.StringIO()): agerep.cli.main({words})"
    )
    report("the same file: peak memory of the process", f"{peak:.0f} MB", "under 1 GB", peak < 1000)


@pytest.mark.parametrize("power", [6, 7])
def test_growth(race, export, power):
    (_, large), (_, small) = export(10**power), export(10 ** (power - 1))
    job = f"from file to ages: 10^{power} rows against 10^{power - 1}"
    race(job, lambda: quietly(large), lambda: quietly(small), slower=12, rounds=3)
