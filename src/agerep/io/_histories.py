"""Inspection logs, repair histories and parts lists from tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep._errors import InputError
from agerep._files import PathLike
from agerep._results import listed
from agerep.io._columns import Roles, named
from agerep.io._lifetimes import summary
from agerep.io._read import read_table
from agerep.io._status import Status, statuses, word_of

if TYPE_CHECKING:
    from agerep.condition import Histories
    from agerep.opportunistic import Part
    from agerep.repairable import Repairs

_REPAIRS = {"repair", "repaired", "replacement", "replaced"}
_ENDS = {"end", "ended", "endofrecord", "retired", "scrapped", "last"}


def read_histories(
    log: PathLike,
    events: PathLike,
    *,
    unit: str | None = None,
    time: str | None = None,
    readings: Sequence[str] = (),
    end: str | None = None,
    status: str | None = None,
    failed_when: Sequence[str] = (),
    **style: Any,
) -> "tuple[Histories, list[str]]":
    """The histories and what was read, as for ``agerep condition``. The keywords are its flags."""
    table, fates = (
        read_table(log, named(unit, time, readings), **style),
        read_table(events, named(end, status), **style),
    )
    roles = Roles(table, {"unit": unit, "time": time, "readings": readings})
    who, when = roles.required("unit"), roles.required("time")
    kinds = roles.used.setdefault(
        "readings", [name for name in roles.free if table.is_numeric(name)]
    )
    if not kinds:
        raise InputError(f"{table.source} has no column of readings. {table.listing()}")
    end = end or next((name for name in (when, "end") if name in fates), None)
    others = Roles(fates, {"unit": who if who in fates else None, "time": end, "status": status})
    said, owner = others.statuses(failed_when), others.required("unit")
    if said is None:
        others.required("status")
    names, places = fates.labels(owner)
    fates.reject(
        owner,
        places != np.arange(len(places)),
        "is listed twice: each new life needs a name of its own",
    )
    ends = dict(zip(names, fates.ages(others.required("time")).tolist(), strict=True))
    failed = np.isin(said, [Status.FAILED, Status.FOUND_FAILED])  # type: ignore[arg-type]
    (units, codes), ages = table.labels(who), table.ages(when)
    last = np.array([ends.get(name, math.nan) for name in units])[codes]
    table.reject(who, np.isnan(last), f"has no row in {fates.source}")
    table.reject(when, ages > last, f"is after that unit's end in {fates.source}")
    values = {name: table.numbers(name, missing=math.nan) for name in kinds}
    histories = agerep.condition.Histories(
        np.array(units)[codes],
        ages,
        values,
        ends=ends,
        failed=dict(zip(names, failed, strict=True)),
    )
    lines = summary(roles, f"inspections of {len(units)} units")
    return histories, lines + summary(
        others, f"{failed.sum()} failed, {(~failed).sum()} not failed"
    )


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
    roles, repaired = Roles(table, {**given}), np.ones(len(table), bool)
    (units, codes), sort, before = (
        table.labels(roles.required("unit")),
        roles.optional("kind"),
        roles.optional("lower"),
    )
    if column := roles.required("status") if failed_when else roles.optional("status"):
        cells, places = table.labels(column, blank=True)
        words = np.array(list(map(word_of, cells)))
        ours = np.isin(words, [*_REPAIRS, *_ENDS])[places]
        repaired = table.statuses(column, failed_when, skip=ours) == Status.FAILED
        if not failed_when:
            repaired |= np.isin(words, [*_REPAIRS])[places]
            done = np.array(statuses(cells, "")) == Status.REMOVED
            table.reject(column, done[places], "is neither a repair nor an end: use --failed-when")
    ages, notes = table.ages(when := roles.required("time")), []
    order = np.argsort(codes, kind="stable")
    steps = np.diff(ages[order])[np.diff(codes[order]) == 0]
    grouped = np.count_nonzero(np.diff(codes)) == len(units) - 1
    if (
        times is None
        and grouped
        and repaired.all()
        and len(steps) > 5
        and 0.25 < np.mean(steps < 0) < 0.75
    ):
        times = "gaps"
        notes.append(
            "The times go up and down, so they are taken as gaps; --times ages says otherwise."
        )
    elif (
        times is None
        and len(steps) > 5
        and grouped
        and 0.25 < np.mean(steps < 0) < 0.75
        and _ends_early(codes, ages, repaired)
    ):
        raise InputError(
            f"the times in {table.source} go up and down: say --times gaps or --times ages"
        )
    table.reject(when, repaired & (ages == 0) & (times != "gaps"), "is a repair at age 0")
    sound = None if before is None else table.ages(before, missing=math.nan)
    if times == "gaps":
        gaps, ages = ages, np.empty(len(ages))
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(codes[order]))):
            ages[rows] = gaps[rows].cumsum()
        sound = None if sound is None else sound + (ages - gaps)
    ends, stated = np.zeros((2, len(units)))
    np.maximum.at(ends, codes, ages)
    np.maximum.at(stated, codes[~repaired], ages[~repaired])
    if not failed_when:
        table.reject(when, (stated[codes] > 0) & (ages > stated[codes]), "is after that unit's end")
    if not repaired.any():
        raise agerep.FitError(f"{table.source} holds no repair")
    repairs = agerep.repairable.Repairs(
        np.array(units)[codes[repaired]],
        ages[repaired],
        ends=dict(zip(units, ends.tolist(), strict=True)),
        kind=None if sort is None else np.array(table.text(sort))[repaired],
        last_working=None if sound is None else np.where(np.isnan(sound), ages, sound)[repaired],
    )
    ending = f"{np.count_nonzero(stated == 0)} of which end at their last repair"
    return repairs, [
        *summary(roles, f"{len(repairs)} repairs on {len(units)} units, {ending}"),
        *notes,
    ]


def _ends_early(codes: Any, ages: Any, repaired: Any) -> bool:
    last = np.zeros(codes.max() + 1)
    np.maximum.at(last, codes, ages)
    return bool((ages < last[codes])[~repaired].any())


def read_parts(path: PathLike, **options: Any) -> "tuple[list[Part], list[str]]":
    """The parts and what was read, as for ``agerep visit``. The keywords are its flags."""
    given = {
        role: options.pop(role, None)
        for role in ("name", "cost", "age", "limit", "shape", "scale", "status")
    }
    failed_when = options.pop("failed_when", ())
    table = read_table(path, named(*given.values()), **options)
    roles = Roles(table, given)
    (names, codes), costs = (
        table.labels(label := roles.required("name")),
        table.ages(roles.required("cost")),
    )
    table.reject(label, codes != np.arange(len(codes)), "is listed twice")
    ages, said = table.ages(roles.required("age")), roles.statuses(failed_when)
    lives = {}
    for role in ("limit", "shape", "scale"):
        lives[role] = np.full(len(table), math.nan)
        if column := roles.optional(role):
            lives[role] = table.ages(column, missing=math.nan)
            table.reject(column, lives[role] == 0, "must be above 0")
    limited, shaped, scaled = (~np.isnan(values) for values in lives.values())
    table.reject(
        label,
        (limited == shaped) | (shaped != scaled),
        "needs a limit, or else a shape and a scale",
    )
    failed = np.zeros(len(table), bool) if said is None else said == Status.FAILED
    parts = []
    for i, name in enumerate(names):
        limit, shape, scale = (float(values[i]) for values in lives.values())
        life = limit if limited[i] else agerep.lifetime.Weibull(shape, scale)
        parts.append(
            agerep.opportunistic.Part(name, cost=costs[i], life=life, age=ages[i], failed=failed[i])
        )
    broken = f", of which {listed(np.array(names)[failed].tolist())} failed" if failed.any() else ""
    return parts, summary(
        roles, f"{limited.sum()} parts with limits and {shaped.sum()} with random lives{broken}"
    )
