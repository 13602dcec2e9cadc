"""Records in two scales from a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from agerep._errors import InputError
from agerep._files import PathLike
from agerep._types import Flags, Floats
from agerep.io._columns import Roles, named, role_of
from agerep.io._read import read_table
from agerep.io._status import Status


def read_usage(
    path: PathLike,
    *,
    scales: Sequence[str] | None = None,
    status: Sequence[str] | None = None,
    failed_when: Sequence[str] = (),
    count: str | None = None,
    **style: Any,
) -> tuple[list[str], Floats, Floats, Flags, list[str]]:
    """The two scales' names, each unit's age in both, whether it failed, and what was read."""
    given = {"scales": scales, "status": status, "count": count}
    table = read_table(path, named(*given.values()), **style)
    roles = Roles(table, given)
    said, counted = roles.statuses(failed_when), roles.optional("count")
    roles.unheeded("entry", "every unit is taken to be watched from new")
    alone = not any(map(role_of, roles.free))
    guesses = (roles.suiting("time"), roles.usages(), roles.free if alone else [])
    names = roles.used.setdefault("scales", next((own for own in guesses if len(own) == 2), []))
    if len(names) != 2:
        raise InputError(f"say which two columns are the scales, with --scales. {table.listing()}")
    rows = np.arange(len(table))
    if counted:
        counts = table.ages(counted)
        table.reject(
            counted,
            (counts % 1 != 0) | (counts.cumsum() > 1e7),
            "must be a whole number, with ten million at most in all",
        )
        rows = np.repeat(rows, counts.astype(np.intp))
    if said is None:
        roles.assume_failures("row")
        failed, split = np.ones(len(rows), bool), "all taken as failures"
    else:
        table.reject(roles.used["status"][0], said == Status.FOUND_FAILED, "has no age at failure")
        failed = said[rows] == Status.FAILED
        split = f"{failed.sum()} failed, {(~failed).sum()} not failed"
    x, y = table._lives(names[0])[rows], table.ages(names[1])[rows]
    return names, x, y, failed, roles.summary(split)
