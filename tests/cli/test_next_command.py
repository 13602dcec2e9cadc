import json
import math
from pathlib import Path

import pandas as pd
import pytest

from agerep import Costs, adaptive

PILOT = Path(__file__).parents[2] / "examples" / "pilot.csv"


@pytest.fixture
def state(command, tmp_path):
    path = tmp_path / "state.json"
    command("next --preventive 1 --failure 5 --method aras-whitaker --pilot", PILOT, path)
    return path


@pytest.mark.parametrize("method", ["auto", "bather", "frees-ruppert", "aras-whitaker"])
def test_it_follows_the_library(command, tmp_path, method):
    path, costs = tmp_path / "state.json", Costs(preventive=1, failure=5)
    twin = adaptive.start(costs, pd.read_csv(PILOT)["hours"], method=method, rng=0)
    found = command(
        f"next --json --preventive 1 --failure 5 --method {method} --pilot", PILOT, path
    )
    for life in (300, 2000, 700, 900):
        limit = twin.next_age()
        assert (found["next_age"] or math.inf) == limit
        twin.record(min(life, limit), life < limit)
        flag = "--failed" if life < limit else "--planned"
        found = command(f"next --json {flag} {min(life, limit)}", path)
    assert (found["estimate"], found["recorded"], len(found["pending"])) == (twin.estimate, 4, 1)


def test_reading_changes_nothing(command, state):
    before = state.read_bytes()
    assert "Next limit: 819.02." in command("next", state)
    assert state.read_bytes() == before


def test_the_limit_shown_after_a_result_is_a_fresh_one(command, state):
    command("next --units 3", state)
    found = command("next --json --failed 790 --units 0", state)
    assert found["limits"] == []
    assert found["next_age"] == adaptive.load(state).next_age() != found["pending"][-1]


def test_files(command, state, tmp_path):
    out, report = tmp_path / "out.csv", tmp_path / "report.html"
    found = command("next --json --planned 819 --out", out, "--report", report, state)
    assert pd.read_csv(out)["next_age"].tolist() == pytest.approx(found["limits"])
    assert "Next limit" in report.read_text("utf-8")
    found = command("next --json --units 3 --out", out, state)
    assert pd.read_csv(out)["next_age"].tolist() == pytest.approx(found["limits"])


def test_results_on_another_scale_are_doubted(command, state):
    assert "far from the pilot" in command("next" + " --failed 0.8" * 5, state)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[:200], lambda b: b"", lambda b: b.replace(b"810", b"310"), bytes.swapcase],
)
def test_a_damaged_state_is_left_untouched(command, state, damage):
    state.write_bytes(data := damage(state.read_bytes()))
    assert "state.json is damaged" in command("next --failed 400", state, code=2)
    assert state.read_bytes() == data
    assert list(state.parent.iterdir()) == [state]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--failed 400 --failed -1", "age is -1"),
        ("--planned nan", "age is nan"),
        ("--failed 400 --units -1", "--units is -1"),
        ("--failed 400 --failure 9", "set once"),
        ("--failed 400 --out .", "cannot write"),
        ("--pilot other.csv", "exists"),
    ],
)
def test_a_mistake_records_nothing(command, state, flags, message):
    before = state.read_bytes()
    assert message in command(f"next {flags}", state, code=2)
    assert state.read_bytes() == before


def test_a_corrected_state_is_pointed_out_until_it_is_saved(command, state):
    state.write_text(json.dumps(json.loads(state.read_text()) | {"checksum": None}))
    assert "has no checksum" in command("next --failed 400", state)
    assert "has no checksum" not in command("next", state)


def test_a_missing_state(command, tmp_path):
    assert "cannot read" in command("next --failed 1", tmp_path / "state.json", code=2)
    assert not list(tmp_path.iterdir())


def test_a_flag_for_the_pilot_without_one(command, state):
    assert "--seed serves only with --pilot" in command("next --failed 400 --seed 3", state, code=2)
