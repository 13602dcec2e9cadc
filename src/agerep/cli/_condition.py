"""``agerep condition``: which running units to pull today."""

import argparse
import dataclasses
from functools import partial

import agerep
from agerep.cli._flags import add_costs, add_file, add_running_when, chosen, costs_from
from agerep.cli._output import Answer

SUMMARY = "which running units to replace, from an inspection log"
EXAMPLE = (
    "agerep condition examples/inspections.csv examples/events.csv --preventive 1 --failure 10"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    columns = add_file(parser, "one row an inspection", "unit", "time", "end")
    parser.add_argument(
        "events",
        metavar="EVENTS",
        help="one row a unit: its age at the end of its record, and its status",
    )
    columns.add_argument(
        "--readings",
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="by default, all other columns of numbers",
    )
    add_running_when(columns)
    add_costs(parser)
    parser.add_argument(
        "--interval", type=float, metavar="AGE", help="between inspections (default: as in the log)"
    )
    parser.add_argument("--states", type=int, default=8, metavar="N", help="of risk (default: 8)")


def _among(
    units: "agerep.condition.Assessment", running: set[str]
) -> "agerep.condition.Assessment":
    """Without the units that were taken out in working order."""
    rows = [row for row, unit in enumerate(units.units) if unit in running]
    arrays = ("age", "inspected_at", "state", "replace_now", "risk", "remaining_life")
    return dataclasses.replace(
        units,
        units=[units.units[row] for row in rows],
        uninspected=[unit for unit in units.uninspected if unit in running],
        **{name: getattr(units, name)[rows] for name in arrays},
    )


def run(options: argparse.Namespace) -> Answer:
    """The policy, and the ranked units."""
    from agerep._results import listed
    from agerep.io._histories import read_fleet

    costs, condition = costs_from(options), agerep.condition
    flags = chosen(
        options, "unit", "time", "readings", "end", "status", "failed_when", "running_when"
    )
    histories, running, read = read_fleet(options.file, options.events, **flags)
    fitted = condition.fit(histories, states=options.states)
    interval = fitted.interval if options.interval is None else options.interval
    policy = condition.optimal_periodic(fitted.model, costs, interval=interval)
    units = _among(condition.assess(histories, fitted, policy), running)
    played = condition.replay(histories, costs, fitted, policy)
    due = [unit for unit, now in zip(units.units, units.replace_now, strict=True) if now]
    headline = f"Replace {len(due)} of {len(units.units)} running units now: {listed(due)}."
    lines = [
        headline if due else "No running unit needs replacing now.",
        *policy._lines(),
        *fitted._lines(),
    ]
    sureness = [str(played), "That replay is on the units that were fitted, so it may flatter."]
    warnings = [*fitted.warnings, *policy.warnings]
    if played.cost_rate > played.age_replacement_cost_rate:
        warnings.append("In the replay a plain age limit costs less, so the readings may not pay.")
    if not running and not histories.failed.all():
        warnings.append("No unit is running. If a status means that, give it with --running-when.")
    if units.uninspected:
        warnings.append(f"Running, but never inspected: {listed(units.uninspected)}.")
    return Answer(
        read,
        lines,
        lambda: policy.to_dict() | {"fit": fitted, "replay": played, "running": units},
        sureness,
        warnings,
        [("The running units", units._shown())] if units.units else [],
        units.table(),
        lambda: [
            (
                "Where to replace, by age and state.",
                partial(agerep.plot.decision_chart, policy, units),
            )
        ],
    )
