"""agerep condition, repairs and visit give what the library gives."""

import pandas as pd
from samples import close, printed

from agerep import Costs, condition, io, opportunistic


def test_condition(example):
    line = "condition inspections.csv events.csv --preventive 1 --failure 10"
    fields, running = example(line + " --json --out units.csv"), pd.read_csv("units.csv")
    fitted = condition.fit(io.read_histories("inspections.csv", "events.csv")[0])
    policy = condition.optimal_periodic(fitted.model, Costs(preventive=1, failure=10), interval=200)
    assert fields["cost_rate"] == close(policy.cost_rate)
    events = pd.read_csv("events.csv")
    assert set(running["unit"]) == set(events["unit"][events["status"] == "running"])
    assert f"Replace {running['replace_now'].sum()} of {len(running)} running" in example(line)


def test_repairs(command, field_folder):
    fields = command("repairs --json", field_folder / "valve_seats.csv")
    assert fields["power_law"]["scale"] == printed("553.6430")


def test_repairs_with_costs(example):
    fields = example("repairs repairs.csv --preventive 20 --failure 3 --json")
    shape, scale = (fields["power_law"][name] for name in ("shape", "scale"))
    assert fields["policy"]["age"] == close(scale * (20 / 3 / (shape - 1)) ** (1 / shape), 1e-8)


def test_visit(example):
    line = "visit engine.csv --visit-cost 40000 --horizon 8 --step 500"
    assembly = opportunistic.Assembly(
        io.read_parts("engine.csv")[0], visit_cost=40000, horizon=8, step=500
    )
    decision, fields = opportunistic.decide(assembly, rng=0), example(line + " --json")
    assert fields["replace"] == list(decision.replace)
    assert fields["expected_cost"] == close(decision.expected_cost)
    assert "Replace now: fan disc" in example(line)


def test_a_unit_that_was_taken_out_is_not_due(example):
    events = pd.read_csv("events.csv", index_col="unit")
    events.loc["G25", "status"] = "preventive"
    events.to_csv("events.csv")
    fields = example("condition inspections.csv events.csv --preventive 1 --failure 10 --json")
    assert set(fields["running"]["units"]) == set(events.index[events["status"] == "running"])


def test_a_trend_that_only_the_power_law_sees_is_explained(command, field_folder):
    assert "assumes a Poisson process" in command("repairs", field_folder / "air_conditioners.csv")
