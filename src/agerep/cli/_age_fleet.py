"""What the ages mean for the units that are running now."""

import argparse
import math

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._tables import Columns
from agerep._types import Floats
from agerep.age import forecast
from agerep.cli._advice import Groups
from agerep.io import Reading
from agerep.io._dates import written

_MOST_RUNNING, _MOST_PERIODS = 10**7, 10_000
_NONE_RUNNING = (
    "the file shows no running unit. If a status means that, give it with --running-when"
)


def due(reading: Reading, groups: Groups, warnings: list[str]) -> Columns:
    """The running units, soonest first."""
    table, limits = reading.table, np.full(len(reading.table), math.nan)
    for rows, advice in groups:
        limits[rows] = advice.limit
    left = limits - reading.records.time
    rows = np.flatnonzero(reading.running)
    rows = rows[np.argsort(left[rows], kind="stable")]
    if not len(rows):
        warnings.append(f"Nothing falls due, as {_NONE_RUNNING}.")
    listing = Columns(line=table.lines[rows].tolist())
    naming = {"unit": reading.roles.several("unit"), "group": reading.roles.used.get("by")}
    for heading, columns in naming.items():
        if columns:
            listing[heading] = np.array(table.text(columns[0]), object)[rows].tolist()
    if reading.records._count is not None:
        listing["count"] = reading.records.count[rows].tolist()
    listing["age"] = reading.records.time[rows].tolist()
    listing["limit"], listing["due_in"] = limits[rows].tolist(), left[rows].tolist()
    if (today := reading.as_of) is not None:
        listing["due_on"] = [
            written(today + days) if abs(days) < 1e5 else None for days in listing["due_in"]
        ]
    return listing


def forecast_table(
    reading: Reading, groups: Groups, options: argparse.Namespace, warnings: list[str]
) -> Columns:
    """The sum over all groups that have an estimate."""
    if check.whole_number("--periods", options.periods, 1) > _MOST_PERIODS:
        raise InputError(f"--periods is {options.periods}: at most {_MOST_PERIODS:,}")
    period = check.scalar("--forecast", options.forecast, check.POSITIVE)
    ends = period * np.arange(1, options.periods + 1)
    counts = (reading.records.count * reading.running).round()
    if not counts.any():
        raise InputError(f"there is nothing to forecast, as {_NONE_RUNNING}")
    if counts.sum() > _MOST_RUNNING:
        raise InputError(
            f"--forecast takes {_MOST_RUNNING:,} running units, not {counts.sum():.0f}"
        )
    totals: Floats = np.zeros((3, len(ends)))
    for rows, advice in groups:
        if len(ages := np.repeat(reading.records.time[rows], counts[rows].astype(np.intp))):
            found = forecast(
                advice.life, advice.costs, age=advice.limit, current_ages=ages, periods=ends
            )
            totals += [found.failures, found.planned, found.cost]
            warnings += [warning for warning in found.warnings if warning not in warnings]
    if sum(len(rows) for rows, _ in groups) < len(counts):
        warnings.append("The forecast leaves out the groups that have no estimate.")
    failures, planned, cost = totals.tolist()
    return Columns(up_to=ends.tolist(), failures=failures, planned=planned, cost=cost)
