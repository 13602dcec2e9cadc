"""``agerep scales``: a limit in each of two scales."""

import argparse

import agerep
from agerep.cli._flags import add_costs_and_output, add_file, costs_from
from agerep.cli._output import Answer
from agerep.cli._reading import read_ages

SUMMARY = "the best limits in two scales, whichever comes first"
EXAMPLE = "agerep scales engines.csv --scales hours landings --preventive 1 --failure 3"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    add_file(parser)
    parser.add_argument(
        "--scales",
        required=True,
        nargs=2,
        metavar=("X", "Y"),
        help="the two columns of ages at failure; costs are given per unit of the first",
    )
    add_costs_and_output(parser)


def run(options: argparse.Namespace) -> Answer:
    """The best rectangle."""
    costs = costs_from(options)
    x, y = options.scales
    reading = read_ages(options, [x, y], None)
    policy = agerep.multiscale.optimal_rectangle(reading.ages[0], reading.ages[1], costs)
    return Answer([*reading.lines, *policy._lines(x, y, f"unit of {x}")], policy.to_dict())
