"""Reads the columns that the flags name, and says what was read."""

import argparse
from typing import TYPE_CHECKING, NamedTuple

import agerep

if TYPE_CHECKING:
    from agerep._types import Flags, Floats


class Reading(NamedTuple):
    """Ages in one or more scales, with the lines that open the output."""

    table: "agerep.io.Table"
    ages: "list[Floats]"
    failed: "Flags | None"
    lines: list[str]


def read_ages(options: argparse.Namespace, columns: list[str], status: str | None) -> Reading:
    """Read the age columns and the status."""
    wanted = [*columns, *([status] if status else [])]
    table = agerep.io.read_table(options.file, wanted, decimal=options.decimal)
    if len({table.position(column) for column in wanted}) < len(wanted):
        raise agerep.InputError(f"one column is named twice in {', '.join(map(repr, wanted))}")
    ages = [table.ages(column) for column in columns]
    failed = table.failed(status) if status else None
    failures = len(table) if failed is None else int(failed.sum())
    if failures == 0:
        raise agerep.FitError(
            f"no unit in {options.file} has failed, so it does not show how long the part lasts"
        )
    split = "all taken as failures"
    if failed is not None:
        split = f"{failures} failed, {len(table) - failures} still working"
    opening = f"Read {len(table)} rows from {options.file} (columns {', '.join(wanted)}): {split}."
    return Reading(table, ages, failed, [opening, *table.notes, ""])
