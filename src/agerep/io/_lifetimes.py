"""Lifetime records from a table: from ages, from dates, or from inspections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agerep._errors import InputError
from agerep._files import PathLike
from agerep._results import number
from agerep._types import Flags, Floats, Indices
from agerep.io._columns import Roles, named
from agerep.io._dates import ORDERS, parse_date
from agerep.io._read import read_table
from agerep.io._status import Status
from agerep.io._table import Table
from agerep.lifetime import Lifetimes


@dataclass(frozen=True)
class Reading:
    """Records, and what was read to make them.

    Attributes
    ----------
    records : Lifetimes
        One for each row of `table`.
    running : array of bool
        The units that are still in service, as far as the file shows.
    scale : str
        The name of the ages.
    as_of : float or None
        For ages from dates, the day on which the running units have them.
    """

    records: Lifetimes
    running: Flags
    scale: str
    as_of: float | None
    table: Table
    roles: Roles

    def lines(self) -> list[str]:
        """What was read, in words."""
        count = self.records.count
        failed, running = (float(count[rows].sum()) for rows in (self.records.failed, self.running))
        removed = float(count[~self.records.failed & ~self.running].sum())
        split = f"{number(failed, 9)} failed, {number(running, 9)} still running"
        split += f", {number(removed, 9)} removed otherwise" if removed else ""
        if not any(self.roles.used.get(role) for role in ("status", "removed", "upper")):
            split = "all taken as failures"
        return summary(self.roles, split)


def summary(roles: Roles, contents: str) -> list[str]:
    """The lines that open every output."""
    table = roles.table
    return [
        f"Read {len(table)} rows from {table.source}: {contents}.",
        f"Columns: {roles}.",
        *table.notes,
        *roles.notes,
    ]


def read_lifetimes(
    path: PathLike,
    *,
    time: str | None = None,
    status: str | Sequence[str] | None = None,
    failed_when: Sequence[str] = (),
    entry: str | None = None,
    count: str | None = None,
    installed: str | None = None,
    removed: str | None = None,
    as_of: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    **style: Any,
) -> Reading:
    """Read one row a unit, as ``agerep age`` does. The keywords are its flags.

    A column that is not given is taken from its name where that is obvious. Other keywords go to
    `read_table`.
    """
    given = {"time": time, "status": status, "entry": entry, "count": count, "installed": installed}
    given |= {"removed": removed, "lower": lower, "upper": upper, "by": by, "unit": unit}
    if sum(map(bool, (time, installed or removed, lower or upper))) > 1:
        raise InputError(
            "give ages in one way: --time, or --installed and --removed, or --lower and --upper"
        )
    table = read_table(path, named(*given.values()), **style)
    roles, values = (
        Roles(table, given),
        [failed_when] if isinstance(failed_when, str) else failed_when,
    )
    starts, counts = roles.optional("entry"), roles.optional("count")
    day, scale = None, "age"
    if (
        lower
        or upper
        or (
            not (time or installed or removed) and roles.several("lower") and roles.several("upper")
        )
    ):
        ages, ends = (
            table.ages(roles.required("lower"), missing=0),
            table.ages(roles.required("upper"), missing=np.inf),
        )
        table.reject(roles.required("upper"), ends < ages, "is below the lower age")
        fates = np.where(ends < np.inf, Status.FAILED, Status.RUNNING)
        if status or values:
            said = roles.statuses(values)
            ends = np.where(np.isin(said, [Status.FAILED, Status.FOUND_FAILED]), ends, np.inf)  # type: ignore[arg-type]
    else:
        if (
            installed
            or removed
            or (not time and (as_of or not roles.several("time")) and roles.several("installed"))
        ):
            ages, fates, day = _from_dates(roles, values, as_of)
            scale = "days"
        else:
            said = roles.statuses(values)
            ages = table.ages(scale := roles.required("time"))
            scale = "age" if scale.casefold() in ("time", "times", "t", "life") else scale
            fates = np.full(len(table), Status.FAILED) if said is None else said
        ends = np.where((fates == Status.FAILED) | (fates == Status.FOUND_FAILED), ages, np.inf)
        ages = np.where(fates == Status.FOUND_FAILED, 0.0, ages)
    entries = None if starts is None else table.ages(starts, missing=0)
    if starts and entries is not None:
        late = np.where(np.isinf(ends) | (ends == ages), entries > ages, entries >= ends)
        table.reject(starts, late, "is after that unit's record ends; both are ages since new")
    weights = None if counts is None else table.ages(counts)
    records = Lifetimes.between(ages, ends, entry=entries, count=weights)
    return Reading(records, fates == Status.RUNNING, scale, day, table, roles)


def _from_dates(
    roles: Roles, failed_when: Sequence[str], as_of: str | None
) -> tuple[Floats, Indices, float | None]:
    table, first, last = roles.table, roles.required("installed"), roles.required("removed")
    (start, end), order = table.dates(first, last)
    table.reject(first, np.isnan(start), "is not a date")
    running, day = np.isnan(end), None
    if as_of is None:
        table.reject(last, running, "means still running: say up to which date, with --as-of")
    else:
        days = {parse_date(as_of, own) for own in ([order] if order else ORDERS[:2])} - {None}
        if len(days) != 1 or (day := days.pop()) is None:
            raise InputError(
                f"--as-of is {as_of!r}: give a date as year-month-day, such as 2025-04-03"
            )
        table.reject(first, running & (np.floor(start) > day), "is after --as-of")
        end = np.where(running, np.maximum(day, start), end)
    table.reject(last, end < start, "is before that unit was installed")
    said = roles.statuses(failed_when, running)
    fates = np.full(len(table), Status.FAILED) if said is None else said
    if said is not None:
        table.reject(last, running & (said == Status.FAILED), "leaves a failure with no date")
    fates = np.where(
        running, Status.RUNNING, np.where(fates == Status.RUNNING, Status.REMOVED, fates)
    )
    return end - start, fates, day
