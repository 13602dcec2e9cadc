"""``agerep scales``: a limit in each of two scales."""

import argparse
from functools import partial
from typing import TYPE_CHECKING, Any

import agerep
from agerep.cli._flags import add_costs, add_file, chosen, costs_from
from agerep.cli._output import Answer

if TYPE_CHECKING:
    from agerep._types import Flags, Floats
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


def _read(options: argparse.Namespace) -> "tuple[list[str], Floats, Floats, Flags, list[str]]":
    import numpy as np

    from agerep.io._columns import Roles, named
    from agerep.io._lifetimes import summary
    from agerep.io._status import Status

    given = {"scales": options.scales, "status": options.status, "count": options.count}
    table = agerep.io.read_table(options.file, named(*given.values()), **chosen(options))
    roles = Roles(table, given)
    said, counted = roles.statuses(options.failed_when), roles.optional("count")
    names = options.scales or roles.several("time")
    if len(names) != 2:
        roles.used.pop("time"), roles.several("unit")
        names = roles.used["scales"] = [name for name in roles.free if table.is_numeric(name)]
    if len(names) != 2:
        raise agerep.InputError(
            f"say which two columns are the scales, with --scales. {table.listing()}"
        )
    failed = np.ones(len(table), bool) if said is None else said == Status.FAILED
    if said is not None:
        table.reject(roles.used["status"][0], said == Status.FOUND_FAILED, "has no age at failure")
    counts = table.ages(counted) if counted else np.ones(len(table))
    if counted:
        table.reject(
            counted,
            (counts % 1 != 0) | (counts.cumsum() > 1e7),
            "must be a whole number, with ten million at most in all",
        )
    rows = np.repeat(np.arange(len(table)), counts.astype(np.intp))
    x, y, failed = table.ages(names[0])[rows], table.ages(names[1])[rows], failed[rows]
    if not failed.any():
        raise agerep.FitError(
            "no unit has failed, so the records do not show how long the part lasts"
        )
    split = (
        "all taken as failures"
        if said is None
        else f"{failed.sum()} failed, {(~failed).sum()} not failed"
    )
    return names, x, y, failed, summary(roles, split)


def run(options: argparse.Namespace) -> Answer:
    """The best limits, and the comparison."""
    costs, multiscale = costs_from(options), agerep.multiscale
    names, x, y, failed, read = _read(options)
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
