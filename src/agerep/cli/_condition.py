"""``agerep condition``: which running units to pull today."""

import argparse
from functools import partial

import agerep
from agerep.cli._flags import add_costs, add_file, chosen, costs_from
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
    add_costs(parser)
    parser.add_argument(
        "--interval", type=float, metavar="AGE", help="between inspections (default: as in the log)"
    )
    parser.add_argument("--states", type=int, default=8, metavar="N", help="of risk (default: 8)")


def run(options: argparse.Namespace) -> Answer:
    """The policy, and the ranked units."""
    from agerep._results import listed

    costs, condition = costs_from(options), agerep.condition
    flags = chosen(options, "unit", "time", "readings", "end", "status", "failed_when")
    histories, read = agerep.io.read_histories(options.file, options.events, **flags)
    fitted = condition.fit(histories, states=options.states)
    interval = fitted.interval if options.interval is None else options.interval
    policy = condition.optimal_periodic(fitted.model, costs, interval=interval)
    units, played = (
        condition.assess(histories, fitted, policy),
        condition.replay(histories, costs, fitted, policy),
    )
    due = [unit for unit, now in zip(units.units, units.replace_now, strict=True) if now]
    headline = f"Replace {len(due)} of {len(units.units)} running units now: {listed(due)}."
    lines = [
        headline if due else "No running unit needs replacing now.",
        *policy._lines(),
        *fitted._lines(),
    ]
    sureness = [str(played), "That replay is on the units that were fitted, so it may flatter."]
    warnings = [*fitted.warnings, *policy.warnings]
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
