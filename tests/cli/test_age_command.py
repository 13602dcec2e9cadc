import subprocess
import sys
from functools import partial

import pandas as pd
import pytest
from samples import close, printed

from agerep import Costs, Lifetimes, age, datasets, lifetime, optimal_age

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
    assert "matplotlib" not in done.stderr


PUMPS = "age pumps.csv --preventive 200 --failure 1500"


def test_by_default_the_best_family_beside_the_records_own_answer(command, field_folder):
    line, path = "age --preventive 1 --failure 5 --json", field_folder / "power_transformer.csv"
    fields = command(line, path)
    assert (fields["family"], fields["records"]["age"]) == ("gompertz", 49)
    assert fields["age"] == printed("45.816")
    low, high = fields["uncertainty"]["age_interval"]
    assert low < fields["age"] < high
    discounted = command(line + " --family Weibull --discount-rate 0.04", path)
    assert discounted["age"] == printed("51.31687")


@pytest.mark.parametrize(
    ("name", "phrase"),
    [("bearing_cage", "beyond the oldest record"), ("generator_fans", "saves nothing")],
)
def test_weak_records_say_so(command, field_folder, name, phrase):
    line = "age --preventive 1 --failure 5 --family weibull"
    assert phrase in command(line, field_folder / f"{name}.csv")


def test_groups_are_ranked_and_a_small_one_gets_its_reason(example):
    groups = example(PUMPS + " --by part --family weibull --json --out ages.csv")["groups"]
    assert [group["group"] for group in groups] == ["seal", "bearing", "controller", "casing"]
    assert "too few" in groups[-1]["reason"]
    for name, rows in list(pd.read_csv("pumps.csv").groupby("part"))[::3]:
        fitted = lifetime.fit(Lifetimes(rows["hours"], failed=rows["status"] == "failed"))
        policy = optimal_age(fitted, Costs(preventive=200, failure=1500))
        assert pd.read_csv("ages.csv", index_col="group")["age"][name] == close(policy.age)


def test_the_table_of_one_part_has_the_interval(example):
    sure = example(PUMPS + " --json --out age.csv")["uncertainty"]
    row = pd.read_csv("age.csv").iloc[0]
    assert [row["age_low"], row["age_high"]] == close(sure["age_interval"])
    assert row["run_to_failure_probability"] == close(sure["run_to_failure_probability"])


@pytest.mark.parametrize("flags", ["", " --by part"])
def test_a_rough_interval_says_so(example, monkeypatch, flags):
    monkeypatch.setattr("agerep.age._uncertainty._FEWEST_EFFECTIVE_DRAWS", 10**9)
    monkeypatch.setattr(
        "agerep.cli._advice.uncertainty", partial(age.uncertainty, replications=100)
    )
    assert "The intervals are rough" in example(
        PUMPS + " --uncertainty --family weibull-mixture" + flags
    )


def test_due_lists_each_running_unit_once_and_soonest_first(example):
    line = "age belts.csv --as-of 2025-06-30 --preventive 1 --failure 5 --due --json"
    fields = example(line + " --no-uncertainty")
    due, belts = pd.DataFrame(fields["due"]), pd.read_csv("belts.csv", parse_dates=["installed"])
    assert sorted(due["line"] - 2) == belts.index[belts["removed"].isna()].tolist()
    assert due["due_in"].is_monotonic_increasing
    expected = belts["installed"][due["line"] - 2] + pd.Timedelta(days=fields["age"])
    assert due["due_on"].tolist() == expected.dt.strftime("%Y-%m-%d").tolist()


def test_the_forecast_is_that_of_the_library(example):
    fields = example(PUMPS + " --family weibull --no-uncertainty --forecast 500 --periods 2 --json")
    pumps = pd.read_csv("pumps.csv")
    expected = age.forecast(
        lifetime.Weibull(**fields["fit"]["parameters"]),
        Costs(preventive=200, failure=1500),
        age=fields["age"],
        current_ages=pumps["hours"][pumps["status"] == "running"],
        periods=[500, 1000],
    )
    assert fields["forecast"]["cost"] == close(expected.cost.tolist())


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("", "all taken as one part type"),
        ("--periods 3", "--periods has no effect"),
        ("--level 0.8", "--level has no effect"),
        ("--as-of 2025-01-01", "--as-of has no effect"),
        ("--failure 100", "swapped"),
        ("--discount-rate 0.05", "yearly rate"),
        ("--by part --uncertainty --discount-rate 1e-5", "no interval"),
        ("--status none --due", "Nothing falls due"),
    ],
)
def test_a_flag_that_may_not_do_what_was_meant(example, flags, phrase):
    fields = example(f"{PUMPS} --family weibull --no-uncertainty --json {flags}")
    assert any(phrase in warning for warning in fields["warnings"])


def test_by_none_pools_on_purpose(example):
    assert not example(f"{PUMPS} --family weibull --no-uncertainty --json --by none")["warnings"]


def test_groups_that_are_badly_named(command, tmp_path):
    line, path = "age --by part --family weibull --preventive 1 --failure 5", tmp_path / "a.csv"
    path.write_text("part,hours\na,10\n,20\n,22\nb,15\n,25\n")
    assert "line 3, column 'part': an empty cell needs a name" in command(line, path, code=2)
    path.write_text("part,hours\nseal,10\nseal,20\nSeal,22\n,15\n")
    text = command(line, path)
    assert "'seal' and 'Seal' are separate groups" in text
    assert "(blank): no age" in text
