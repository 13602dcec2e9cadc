"""An inspection log and its units' ends, from two tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep._errors import InputError
from agerep._files import PathLike
from agerep.io._columns import Roles, named
from agerep.io._read import read_table
from agerep.io._status import Status, is_failure, tally

if TYPE_CHECKING:
    from agerep.condition import Histories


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
    style |= {"unit": unit, "time": time, "readings": readings, "end": end, "status": status}
    histories, _, lines = read_fleet(log, events, failed_when=failed_when, **style)
    return histories, lines


def read_fleet(
    log: PathLike,
    events: PathLike,
    *,
    unit: str | None,
    time: str | None,
    readings: Sequence[str],
    end: str | None,
    status: str | None,
    failed_when: Sequence[str],
    running_when: Sequence[str] = (),
    **style: Any,
) -> "tuple[Histories, set[str], list[str]]":
    """The histories, the units that are still in service, and what was read."""
    table = read_table(log, named(unit, time, readings), **style)
    fates = read_table(events, named(end, status), **style)
    roles = Roles(table, {"unit": unit, "time": time, "readings": readings})
    who, when = roles.required("unit"), roles.time()
    kinds = roles.used.setdefault(
        "readings", [name for name in roles.free if table.is_numeric(name)]
    )
    if not kinds:
        raise InputError(f"{table.source} has no column of readings. {table.listing()}")
    end = end or next((name for name in (when, "end") if name in fates), None)
    others = Roles(fates, {"unit": who if who in fates else None, "time": end, "status": status})
    said, owner = others.statuses(failed_when), others.required("unit")
    if said is None:
        raise InputError(
            f"say which column of {fates.source} is the status, with --status. {fates.listing()}"
        )
    if not end and len(others.suiting("time") or others.usages()) != 1:
        raise InputError(
            f"say which column of {fates.source} has each unit's last age, with --end. "
            f"{fates.listing()}"
        )
    others.unheeded("entry", "every unit is taken to be watched from new")
    names, places = fates.labels(owner)
    fates.reject(
        owner,
        places != np.arange(len(places)),
        "is listed twice: each new life needs a name of its own",
    )
    ends = dict(zip(names, fates.ages(others.time()).tolist(), strict=True))
    failed = is_failure(said)
    fates.reject(others.used["status"][0], said == Status.FOUND_FAILED, "has no age at failure")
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
    running = others.running(said, running_when)
    lines = roles.summary(f"inspections of {len(units)} units")
    lines += others.summary(tally(failed, running, np.ones(len(fates))))
    return histories, set(np.array(names)[running].tolist()), lines
