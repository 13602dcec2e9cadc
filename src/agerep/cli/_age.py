"""``agerep age``: when to replace, in one scale."""

import argparse

import agerep
from agerep.cli._flags import add_costs_and_output, add_file, add_status, costs_from
from agerep.cli._output import Answer
from agerep.cli._reading import read_ages

SUMMARY = "the best replacement age in one scale"
EXAMPLE = "agerep age pumps.csv --time hours --status failed --preventive 200 --failure 1500"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    add_file(parser)
    parser.add_argument(
        "--time", required=True, metavar="COLUMN", help="each unit's age at failure, or now"
    )
    add_status(parser)
    add_costs_and_output(parser)


def run(options: argparse.Namespace) -> Answer:
    """The best age on the records' own curve."""
    costs = costs_from(options)
    reading = read_ages(options, [options.time], options.status)
    policy = agerep.optimal_age(agerep.Lifetimes(reading.ages[0], failed=reading.failed), costs)
    lines = [*reading.lines, *policy._lines(options.time)]
    lines += [f"Warning: {warning}" for warning in policy.warnings]
    return Answer(lines, policy.to_dict())
