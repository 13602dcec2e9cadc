"""``agerep scales``: a limit in each of two scales."""

import argparse

import agerep
from agerep.cli._flags import add_costs_and_output, add_file, add_status, costs_from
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
        help="the two columns of ages at failure, or now; costs are given per unit of the first",
    )
    add_status(parser)
    add_costs_and_output(parser)


def run(options: argparse.Namespace) -> Answer:
    """The best limits, and whether the second scale is worth having."""
    costs, (x, y), multiscale = costs_from(options), options.scales, agerep.multiscale
    reading = read_ages(options, [x, y], options.status)
    first, second = reading.ages
    if reading.failed is None or reading.failed.all():
        policy = multiscale.optimal_rectangle(first, second, costs)
        lines, fields = policy._lines(x, y, f"unit of {x}"), policy.to_dict()
    else:
        limits = multiscale.limits_from_records(first, second, costs=costs, failed=reading.failed)
        lines, fields = [*limits._lines([x, y]), *limits.scale._lines([x, y])], limits.to_dict()
        lines += [f"Warning: {warning}" for warning in limits.warnings]
    try:
        found = multiscale.compare_scales(first, second, costs, failed=reading.failed)
        lines, fields["comparison"] = [*lines, "", *found._lines(x, y)], found.to_dict()
    except agerep.FitError as error:
        lines, fields["comparison"] = [*lines, "", f"The scales are not compared: {error}."], None
    return Answer([*reading.lines, *lines], fields)
