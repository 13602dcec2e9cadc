import subprocess
import sys

import pytest

from agerep import Costs, Lifetimes, datasets, optimal_age

ENGINES = "age jet_engines.csv --time hours --preventive 1 --failure 3 --family none"


def test_words(command):
    text = command(ENGINES)
    assert text.startswith("Read 21 rows from jet_engines.csv")
    for phrase in ("Replace at 4932 hours", "Cost rate: ", "run to failure", "Saving: "):
        assert phrase in text


def test_json_has_the_results_fields(command):
    gauges = datasets.load("pressure_gauges")
    records = Lifetimes(gauges["hours"], failed=gauges["failed"])
    expected = optimal_age(records, Costs(preventive=1, failure=5)).to_dict()
    line = "age pressure_gauges.csv --time hours --status failed --preventive 1 --failure 5 --json"
    fields = command(line + " --family none")
    assert {name: fields[name] for name in expected} == expected


def test_never_is_null(command):
    assert command(ENGINES + " --preventive 3 --json")["age"] is None


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--time days", "Its columns are 'hours', 'landings'"),
        ("--preventive 0", "preventive is 0"),
        ("--status landings", "line 2"),
        ("--status hours", "named twice"),
    ],
)
def test_mistakes_exit_with_2(command, flags, message):
    assert message in command(f"{ENGINES} {flags}", code=2)


def test_missing_file(command):
    assert "cannot read no.csv" in command(ENGINES.replace("jet_engines", "no"), code=2)


def test_no_failures_exit_with_1(command, tmp_path):
    (tmp_path / "new.csv").write_text("t,s\n4,0\n5,0\n")
    line = "age --time t --status s --preventive 1 --failure 3"
    assert "has failed" in command(line, tmp_path / "new.csv", code=1)


def test_control_codes_are_not_passed_on(command, tmp_path):
    (tmp_path / "odd.csv").write_text("t\x1b[2J\n4\n5\n")
    text = command("age --time t\x1b[2J --preventive 1 --failure 3", tmp_path / "odd.csv")
    assert "\x1b" not in text


def test_help_loads_no_heavy_library():
    script = [sys.executable, "-X", "importtime", "-m", "agerep", "age", "--help"]
    done = subprocess.run(script, capture_output=True, text=True, check=True)
    assert "example:" in done.stdout
    assert "scipy" not in done.stderr
