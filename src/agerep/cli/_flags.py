"""The flags that subcommands share."""

import argparse

import agerep


def add_file(parser: argparse.ArgumentParser) -> None:
    """The input file, and how to read it."""
    parser.add_argument("file", metavar="FILE", help="a CSV file with a header row")
    parser.add_argument(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the decimal mark, . or , if the file leaves it open",
    )


def add_status(parser: argparse.ArgumentParser) -> None:
    """Which units failed."""
    parser.add_argument(
        "--status",
        metavar="COLUMN",
        help="1 for a failure and 0 for a unit still working, or words such as failed and "
        "running; without it, every row is a failure",
    )


def add_costs_and_output(parser: argparse.ArgumentParser) -> None:
    """The two costs, and the form of the answer."""
    for flag, meaning in (
        ("--preventive", "the cost of a planned replacement"),
        ("--failure", "the whole cost of a failure, the replacement included"),
    ):
        parser.add_argument(flag, type=float, required=True, metavar="COST", help=meaning)
    parser.add_argument("--json", action="store_true", help="print the result's fields as JSON")


def costs_from(options: argparse.Namespace) -> "agerep.Costs":
    """The costs that the flags give."""
    return agerep.Costs(preventive=options.preventive, failure=options.failure)
