"""``agerep scales``: a limit in each of two scales."""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

import agerep
from agerep.cli._flags import add_costs, add_file, chosen, costs_from
from agerep.cli._output import Answer

if TYPE_CHECKING:
    from agerep.plot._report import Figure

SUMMARY = "the best limits in two scales, and whether the second is worth having"
EXAMPLE = "agerep scales examples/trucks.csv --scales days km --preventive 1 --failure 5"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    add_file(parser, "one row a unit", "count").add_argument(
        "--scales",
        nargs=2,
        metavar=("X", "Y"),
        help="the two ages at failure, or now; costs are per unit of the first",
    )
    add_costs(parser)


def run(options: argparse.Namespace) -> Answer:
    """The best limits, and the comparison."""
    from agerep.io._usage import read_usage

    costs, multiscale = costs_from(options), agerep.multiscale
    names, x, y, failed, read = read_usage(
        options.file, **chosen(options, "scales", "status", "failed_when", "count")
    )
    if not failed.any():
        raise agerep.FitError(
            "no unit has failed, so the records do not show how long the part lasts"
        )
    policy: Any
    if failed.all():
        policy = multiscale.optimal_rectangle(x, y, costs)
        lines, warnings = policy._lines(*names, f"unit of {names[0]}"), []
    else:
        policy = multiscale.limits_from_records(x, y, costs=costs, failed=failed)
        lines, warnings = [*policy._lines(names), *policy.scale._lines(names)], [*policy.warnings]
    drawn, tables, found = {"these limits": policy}, [], None
    try:
        found = multiscale.compare_scales(x, y, costs, failed=failed)
        sureness = found._verdict(*names)
        tables.append(
            (f"Cost per unit of {names[0]}, on units held out in turn", found._table(*names))
        )
        drawn |= {
            kind: found.regions[kind] for kind in ("combined", "composite") if kind in found.regions
        }
    except agerep.FitError as error:
        sureness = [f"The scales are not compared: {error}."]

    def figures() -> "list[Figure]":
        plot, scales = agerep.plot, (names[0], names[1])
        made: list[Figure] = [
            (
                "The records, and where to replace.",
                partial(plot.regions, x, y, drawn, failed=failed, scales=scales),
            )
        ]
        surface = (
            "What each pair of limits costs.",
            partial(plot.cost_surface, x, y, costs, scales=scales),
        )
        return [*made, surface] if failed.all() else made

    return Answer(
        read,
        lines,
        lambda: policy.to_dict() | {"comparison": found},
        sureness,
        warnings,
        tables,
        None,
        figures,
    )
