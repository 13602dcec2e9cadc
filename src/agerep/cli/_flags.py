"""The flags that subcommands share."""

import argparse
from typing import Any

import agerep

_COLUMNS = {
    "time": "each unit's age",
    "entry": "each unit's age when records of it began",
    "count": "how many units a row stands for",
    "installed": "the date on which each unit went in",
    "removed": "the date on which it came out; empty if it is still running",
    "lower": "the age at the last inspection that found it working",
    "upper": "the age at the inspection that found it failed; empty if none has",
    "unit": "each unit's name",
    "kind": "the kind of each repair",
    "end": "in the events file, each unit's age at its failure, or now",
    "name": "each part's name",
    "cost": "the cost of replacing it",
    "age": "its age",
    "limit": "its hard limit, if it has one",
    "shape": "or else its Weibull shape",
    "scale": "and its Weibull scale",
}


def add_file(
    parser: argparse.ArgumentParser, meaning: str, *columns: str, positional: bool = True
) -> Any:
    """The input file, its columns, and how it is written. Gives the columns' group."""
    if positional:
        parser.add_argument(
            "file", metavar="FILE", help=f"{meaning}: text, a workbook, or - for standard input"
        )
    group = parser.add_argument_group(
        "columns (each may be left out where its name is obvious; none turns that off)"
    )
    for column in columns:
        group.add_argument(f"--{column}", metavar="COLUMN", help=_COLUMNS[column])
    group.add_argument(
        "--status",
        metavar="COLUMN",
        action="append",
        help="1 for a failure and 0 for none, or words such as failed and running; repeat it if "
        "any of several columns may show a failure",
    )
    group.add_argument(
        "--failed-when",
        nargs="+",
        default=[],
        metavar="VALUE",
        help="the statuses that count as a failure; no other does",
    )
    style = parser.add_argument_group("how the file is written, if it leaves that open")
    style.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    style.add_argument(
        "--date-order", choices=["dmy", "mdy", "ymd"], help="for dates like 03/04/2025"
    )
    style.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    style.add_argument("--sheet", metavar="NAME", help="which sheet of a workbook")
    return group


def add_running_when(columns: Any) -> None:
    """For a subcommand that advises on the running units."""
    columns.add_argument(
        "--running-when",
        nargs="+",
        default=[],
        metavar="VALUE",
        help="with --failed-when, other statuses that mean still in service",
    )


def chosen(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Some flags, and those of `add_file` that are no columns, as keywords for a reader."""
    return {
        name: getattr(options, name)
        for name in (*names, "decimal", "date_order", "encoding", "sheet")
    }


def add_costs(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """The two costs."""
    group = parser.add_argument_group("costs, in any one unit of money or downtime")
    for flag, meaning in (
        ("--preventive", "the cost of a planned replacement"),
        ("--failure", "the whole cost of a failure, the replacement included"),
    ):
        group.add_argument(flag, type=float, required=required, metavar="COST", help=meaning)


def costs_from(options: argparse.Namespace) -> "agerep.Costs":
    """The costs that the flags give."""
    if options.preventive is None or options.failure is None:
        raise agerep.InputError("give both --preventive and --failure")
    # A repair may well cost less than a replacement.
    if options.failure < options.preventive and options.command != "repairs":
        from agerep.io._doubts import warn

        warn(
            "--failure is below --preventive, though it includes the replacement. Are they swapped?"
        )
    return agerep.Costs(preventive=options.preventive, failure=options.failure)


def costs_in_words(options: argparse.Namespace) -> list[str]:
    """For a page, whose reader did not type them."""
    from agerep._results import number

    names = {
        "preventive": "a planned replacement",
        "failure": "a repair" if options.command == "repairs" else "a failure",
        "visit_cost": "a visit",
    }
    costs = {name: getattr(options, flag, None) for flag, name in names.items()}
    given = [f"{number(cost, 9)} for {name}" for name, cost in costs.items() if cost is not None]
    return [f"The costs are {' and '.join(given)}."] if given else []


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Every run gives the same answer, unless this is changed."""
    parser.add_argument("--seed", type=int, default=0, help="for random numbers (default: 0)")


def add_outputs(parser: argparse.ArgumentParser) -> None:
    """The forms of the answer."""
    group = parser.add_argument_group("output")
    group.add_argument(
        "--json", action="store_true", help="print the result's fields; never is null"
    )
    group.add_argument("--out", metavar="FILE.csv", help="write the result as a table")
    group.add_argument("--report", metavar="FILE.html", help="write a page to hand on")
