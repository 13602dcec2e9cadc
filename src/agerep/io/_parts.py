"""A parts list from a table."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep._files import PathLike
from agerep._results import listed
from agerep._types import Floats
from agerep.io._columns import Roles, named
from agerep.io._read import read_table
from agerep.io._status import is_failure

if TYPE_CHECKING:
    from agerep.opportunistic import Part

_COLUMNS = ("name", "cost", "age", "limit", "shape", "scale", "status")


def read_parts(path: PathLike, **options: Any) -> "tuple[list[Part], list[str]]":
    """The parts and what was read, as for ``agerep visit``. The keywords are its flags."""
    given = {role: options.pop(role, None) for role in _COLUMNS}
    failed_when = options.pop("failed_when", ())
    table = read_table(path, named(*given.values()), **options)
    roles = Roles(table, given)
    names, codes = table.labels(label := roles.required("name"))
    table.reject(label, codes != np.arange(len(codes)), "is listed twice")
    costs, ages = table.ages(roles.required("cost")), table.ages(roles.required("age"))
    limits, shapes, scales = (_positive(roles, role) for role in ("limit", "shape", "scale"))
    limited, shaped, scaled = ~np.isnan([limits, shapes, scales])
    table.reject(
        label,
        (limited == shaped) | (shaped != scaled),
        "needs a limit, or else a shape and a scale",
    )
    said = roles.statuses(failed_when)
    failed = np.zeros(len(table), bool) if said is None else is_failure(said)
    roles.unheeded("count", "each row is one part, at the cost given")
    parts = []
    for i, name in enumerate(names):
        life = float(limits[i]) if limited[i] else agerep.lifetime.Weibull(shapes[i], scales[i])
        parts.append(
            agerep.opportunistic.Part(name, cost=costs[i], life=life, age=ages[i], failed=failed[i])
        )
    broken = f", of which {listed(np.array(names)[failed].tolist())} failed" if failed.any() else ""
    return parts, roles.summary(
        f"{limited.sum()} parts with limits and {shaped.sum()} with random lives{broken}"
    )


def _positive(roles: Roles, role: str) -> Floats:
    """A column that may be absent or have gaps, which are NaN."""
    if not (column := roles.optional(role)):
        return np.full(len(roles.table), math.nan)
    values = roles.table.ages(column, missing=math.nan)
    roles.table.reject(column, values == 0, "must be above 0")
    return values
