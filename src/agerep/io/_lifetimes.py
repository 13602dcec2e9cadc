"""Lifetime records from a table: from ages, from dates, or from inspections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from agerep._errors import InputError
from agerep._files import PathLike
from agerep._types import Flags, Floats, Indices
from agerep.io._columns import Roles, named
from agerep.io._dates import ORDERS, parse_date
from agerep.io._doubts import warn
from agerep.io._read import read_table
from agerep.io._status import Status, is_failure, tally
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
        if not any(self.roles.used.get(role) for role in ("status", "removed", "upper")):
            return self.roles.summary("all taken as failures")
        return self.roles.summary(tally(self.records.failed, self.running, self.records.count))


class _Ends(NamedTuple):
    """How each row ends: between two ages, as `Lifetimes.between` takes them, and as a `Status`."""

    lower: Floats
    upper: Floats
    fates: Indices
    scale: str = "age"
    as_of: float | None = None

    @classmethod
    def at(cls, ages: Floats, fates: Indices, scale: str, as_of: float | None = None) -> "_Ends":
        """From one age a row."""
        lower = np.where(fates == Status.FOUND_FAILED, 0.0, ages)
        return cls(lower, np.where(is_failure(fates), ages, np.inf), fates, scale, as_of)


def read_lifetimes(
    path: PathLike,
    *,
    time: str | None = None,
    status: str | Sequence[str] | None = None,
    failed_when: Sequence[str] = (),
    running_when: Sequence[str] = (),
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
    roles = Roles(table, given)
    failed_when = [failed_when] if isinstance(failed_when, str) else failed_when
    starts, counts = roles.optional("entry"), roles.optional("count")
    unsaid = not (time or installed or removed or lower or upper)
    if lower or upper or (unsaid and roles.suiting("lower") and roles.suiting("upper")):
        ends = _from_inspections(roles, failed_when)
    elif (
        installed
        or removed
        or (unsaid and (as_of or not roles.suiting("time")) and roles.suiting("installed"))
    ):
        ends = _from_dates(roles, failed_when, as_of)
    else:
        ends = _from_ages(roles, failed_when)
    if "installed" not in roles.used and (as_of or style.get("date_order")):
        warn(
            f"{'--as-of' if as_of else '--date-order'} has no effect: the ages are not from dates."
        )
    entries = None
    if starts:
        entries = table.ages(starts, missing=0)
        exact = np.isinf(ends.upper) | (ends.upper == ends.lower)
        late = np.where(exact, entries > ends.lower, entries >= ends.upper)
        table.reject(starts, late, "is after that unit's record ends; both are ages since new")
    weights = None if counts is None else table.ages(counts)
    records = Lifetimes.between(ends.lower, ends.upper, entry=entries, count=weights)
    running = roles.running(ends.fates, running_when)
    return Reading(records, running, ends.scale, ends.as_of, table, roles)


def _from_ages(roles: Roles, failed_when: Sequence[str]) -> _Ends:
    said, name = roles.statuses(failed_when), roles.time()
    # A row of totals has no status, so where every row needs one it is refused already.
    ages = (roles.table._lives if said is None or failed_when else roles.table.ages)(name)
    if said is None:
        roles.assume_failures("row")
        said = np.full(len(ages), Status.FAILED)
    return _Ends.at(
        ages, said, "age" if name.casefold() in ("time", "times", "t", "life") else name
    )


def _from_inspections(roles: Roles, failed_when: Sequence[str]) -> _Ends:
    table, first, last = roles.table, roles.required("lower"), roles.required("upper")
    lower, upper = table.ages(first, missing=0), table.ages(last, missing=np.inf)
    table.reject(last, upper < lower, "is below the lower age")
    fates = np.where(upper < np.inf, Status.FAILED, Status.RUNNING)
    # Unless it is asked for, a status is only a check on the bounds, and may be any word.
    asked = bool(failed_when) or "status" in roles.given
    said = roles.statuses(failed_when, np.full(len(table), not asked))
    if said is None:
        return _Ends(lower, upper, fates)
    failed, bounded = is_failure(said), upper < np.inf
    table.reject(last, failed & ~bounded, "leaves a failure with no age at which it was found")
    if not asked:
        table.reject(
            roles.used["status"][0],
            bounded & ~failed & (said != Status.UNKNOWN),
            f"is no failure, but {last!r} has an age. Choose with --status, or --status none.",
        )
        return _Ends(lower, upper, np.where(said == Status.REMOVED, said, fates))
    return _Ends(lower, np.where(failed, upper, np.inf), said)


def _from_dates(roles: Roles, failed_when: Sequence[str], as_of: str | None) -> _Ends:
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
        table.reject(
            last, np.floor(end) > day, "is after --as-of, the date on which the records end"
        )
        end = np.where(running, np.maximum(day, start), end)
    table.reject(last, end < start, "is before that unit was installed")
    said = roles.statuses(failed_when, running)
    if said is None:
        roles.assume_failures("removal")
        said = np.where(running, Status.RUNNING, Status.FAILED)
    table.reject(last, running & is_failure(said), "leaves a failure with no date")
    fates = np.where(said == Status.RUNNING, Status.REMOVED, said)
    return _Ends.at(end - start, np.where(running, Status.RUNNING, fates), "days", day)
