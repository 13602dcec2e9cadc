"""Repair histories from a table."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep._errors import FitError, InputError
from agerep._files import PathLike
from agerep._types import Flags, Floats, Indices
from agerep.io._columns import Roles, named
from agerep.io._read import read_table
from agerep.io._status import Status, statuses, word_of

if TYPE_CHECKING:
    from agerep.repairable import Repairs

_REPAIRS = {"repair", "repaired", "replacement", "replaced"}
_ENDS = {"end", "ended", "endofrecord", "retired", "scrapped", "last"}


def read_repairs(
    path: PathLike,
    *,
    unit: str | None = None,
    time: str | None = None,
    status: str | None = None,
    failed_when: Sequence[str] = (),
    kind: str | None = None,
    lower: str | None = None,
    times: str | None = None,
    **style: Any,
) -> "tuple[Repairs, list[str]]":
    """The repairs and what was read, as for ``agerep repairs``. The keywords are its flags."""
    given = {"unit": unit, "time": time, "status": status, "kind": kind, "lower": lower}
    table = read_table(path, named(*given.values()), **style)
    roles = Roles(table, given)
    units, codes = table.labels(roles.required("unit"))
    repaired = _repaired(roles, failed_when)
    sort, before, when = roles.optional("kind"), roles.optional("lower"), roles.time()
    if not roles.used["status"]:
        roles.assume_failures("row")
    roles.unheeded("count", "each row is one repair")
    roles.unheeded("entry", "every unit is taken to be watched from new")
    ages, notes = table._lives(when), []
    if times is None and _up_and_down(codes, ages):
        if repaired.all():
            times = "gaps"
            notes.append(
                "The times go up and down, so they are taken as gaps; --times ages says otherwise."
            )
        elif (ages < _latest(codes, ages)[codes])[~repaired].any():
            raise InputError(
                f"the times in {table.source} go up and down: say --times gaps or --times ages"
            )
    table.reject(when, repaired & (ages == 0) & (times != "gaps"), "is a repair at age 0")
    sound = ages if before is None else table.ages(before, missing=math.nan)
    if times == "gaps":
        gaps, ages = ages, _added_up(codes, ages)
        sound = ages - (gaps - sound)
    stated = _latest(codes, np.where(repaired, 0, ages))
    if not failed_when:
        table.reject(when, (stated[codes] > 0) & (ages > stated[codes]), "is after that unit's end")
    if not repaired.any():
        raise FitError(f"{table.source} holds no repair")
    repairs = agerep.repairable.Repairs(
        np.array(units)[codes[repaired]],
        ages[repaired],
        ends=dict(zip(units, _latest(codes, ages).tolist(), strict=True)),
        kind=None if sort is None else np.array(table.text(sort))[repaired],
        last_working=None if before is None else np.where(np.isnan(sound), ages, sound)[repaired],
    )
    ending = f"{np.count_nonzero(stated == 0)} of which end at their last repair"
    return repairs, roles.summary(f"{len(repairs)} repairs on {len(units)} units, {ending}") + notes


def _repaired(roles: Roles, failed_when: Sequence[str]) -> Flags:
    """The rows that are repairs, and not the end of a unit's record."""
    table = roles.table
    if not roles.several("status") and "status" not in roles.given:
        words = {name: set(map(word_of, table._categories(name))) for name in roles.free}
        roles.used["status"] = [n for n, own in words.items() if own & _ENDS and own & _REPAIRS]
    column = roles.required("status") if failed_when else roles.optional("status")
    if not column:
        return np.ones(len(table), bool)
    if failed_when:
        return table.failed(column, failed_when)
    cells, places = table.labels(column, blank=True)
    repair, end = (np.array([word_of(c) in own for c in cells]) for own in (_REPAIRS, _ENDS))
    said = table.statuses(column, skip=(repair | end)[places])
    unclear = np.isin(statuses(cells, ""), [Status.REMOVED, Status.FOUND_FAILED])
    table.reject(column, unclear[places], "is neither a repair nor an end: use --failed-when")
    return np.asarray(repair[places] | (said == Status.FAILED))


def _up_and_down(codes: Indices, times: Floats) -> bool:
    """Whether each unit's rows stand together, with times that fall about as often as they rise."""
    same = np.diff(codes) == 0
    steps, together = np.diff(times)[same], np.count_nonzero(~same) == codes.max()
    return bool(together and len(steps) > 5 and 0.25 < np.mean(steps < 0) < 0.75)


def _latest(codes: Indices, ages: Floats) -> Floats:
    """Each unit's greatest age."""
    last = np.zeros(codes.max() + 1)
    np.maximum.at(last, codes, ages)
    return last


def _added_up(codes: Indices, gaps: Floats) -> Floats:
    """Each row's age since new."""
    ages, order = np.empty(len(gaps)), np.argsort(codes, kind="stable")
    for rows in np.split(order, 1 + np.flatnonzero(np.diff(codes[order]))):
        ages[rows] = gaps[rows].cumsum()
    return ages
