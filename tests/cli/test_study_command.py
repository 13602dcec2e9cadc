import pandas as pd
import pytest

from agerep import study
from agerep.cli._study import _STUDIES
from agerep.study._ready import STUDIES


def test_the_help_lists_every_study():
    assert list(_STUDIES) == list(STUDIES)


def test_every_form_gives_the_library_table(command, tmp_path):
    table = study.ready("min-cv", replications=20, seed=3)
    out, report = tmp_path / "out.csv", tmp_path / "report.html"
    line = "study min-cv --replications 20 --seed 3"
    found = command(f"{line} --json --out", out, "--report", report)
    assert {name: found[name] for name in table} == table
    pd.testing.assert_frame_equal(pd.read_csv(out), pd.DataFrame(table), rtol=1e-12, atol=0)
    assert "composite wins" in report.read_text("utf-8")
    assert "The greatest standard errors: composite_cost" in command(line)


def test_two_processes_change_nothing(command):
    line = "study nesting --replications 20 --json"
    assert command(f"{line} --workers 2") == command(line)


def test_a_store(command, tmp_path):
    line = "study consistency --replications 10 --json --store"
    first = command(line, tmp_path)
    (tmp_path / "1" / "0.npz").write_bytes(b"PK")
    again = command(line, tmp_path)
    assert "0.npz is damaged" in again["warnings"][0]
    assert again | {"warnings": []} == first
    assert "different study: its seed" in command(line, tmp_path, "--seed", 1, code=2)
    (tmp_path / "study.json").write_text("{")
    assert "study.json is damaged" in command(line, tmp_path, code=2)
    assert (tmp_path / "study.json").read_text() == "{"


@pytest.mark.parametrize("flag", ["replications 0", "workers 0", "seed -1"])
def test_mistakes(command, flag):
    assert flag.replace(" ", " is ") in command(f"study nesting --{flag}", code=2)
