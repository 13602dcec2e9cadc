"""A procedure's file.

Format 1 is strict JSON with the keys that `write_state` lists. A limit of null is "never".
"""

import json
import math
import os
from pathlib import Path
from typing import Any, NamedTuple

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._errors import InputError
from agerep._files import PathLike, write_atomically
from agerep.adaptive._settings import Settings

FORMAT, _KIND = 1, "agerep adaptive state"
AGE = check.Range(0.0, 1e290, "a finite age, 0 or more")


class Ticket(NamedTuple):
    """As in _core/learner.pxd."""

    limit: float
    centre: float
    width: float


class Outcome(NamedTuple):
    """How one unit ended."""

    age: float
    failed: bool
    ticket: Ticket


class State(NamedTuple):
    """All that a procedure knows. The last two grow in place."""

    settings: Settings
    pilot_ages: list[float]
    pilot_failed: list[bool]
    key: int
    results: list[Outcome]
    pending: list[Ticket]


def write_state(path: PathLike, state: State) -> None:
    """Floats are written with all their digits."""

    def plain(ticket: Ticket) -> dict[str, Any]:
        return ticket._asdict() | ({"limit": None} if ticket.limit == math.inf else {})

    pilot = zip(state.pilot_ages, state.pilot_failed, strict=True)
    document = {"kind": _KIND, "format": FORMAT, **state.settings._asdict(), "key": state.key}
    document["pilot"] = [{"age": age, "failed": failed} for age, failed in pilot]
    document["results"] = [
        {"age": r.age, "failed": r.failed, **plain(r.ticket)} for r in state.results
    ]
    document["pending"] = [plain(ticket) for ticket in state.pending]
    write_atomically(path, json.dumps(document, indent=1, allow_nan=False).encode() + b"\n")


def read_state(path: PathLike) -> State:
    """Every value is checked, since a person may have edited it."""
    name = os.fspath(path)
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged: it is not JSON ({error})") from None
    if not isinstance(document, dict) or document.get("kind") != _KIND:
        raise InputError(f"{name} is damaged, or is not the state of an adaptive procedure")
    if type(version := document.get("format")) is int and version > FORMAT:
        raise InputError(f"{name} has format {version}, which needs a newer agerep")
    try:
        return _parse(document)
    except InputError as error:
        raise InputError(f"{name} is damaged: {error}") from None


def _get(table: Any, key: str, *kinds: type) -> Any:
    if not isinstance(table, dict) or key not in table:
        raise InputError(f"{key!r} is missing")
    if type(table[key]) not in kinds:
        raise InputError(f"{key} is {table[key]!r:.60}")
    return table[key]


def _number(table: Any, key: str, allowed: check.Range) -> float:
    return check.scalar(key, _get(table, key, float, int), allowed)


def _ticket(row: Any) -> Ticket:
    never = _get(row, "limit", float, int, type(None)) is None
    limit = math.inf if never else _number(row, "limit", check.NON_NEGATIVE)
    return Ticket(
        limit, _number(row, "centre", check.FINITE), _number(row, "width", check.NON_NEGATIVE)
    )


def _parse(document: dict[str, Any]) -> State:
    check.whole_number("format", _get(document, "format", int), FORMAT)
    costs = Costs(
        **{key: _number(document, key, check.POSITIVE) for key in ("preventive", "failure")}
    )
    tuning = [_number(document, key, check.NON_NEGATIVE) for key in ("margin", "exploration")]
    settings = Settings.checked(costs, _get(document, "method", str), *tuning)
    pilot, results, pending = (_get(document, key, list) for key in ("pilot", "results", "pending"))
    ages, failed = [_number(r, "age", AGE) for r in pilot], [_get(r, "failed", bool) for r in pilot]
    if not any(age > 0 and own for age, own in zip(ages, failed, strict=True)):
        raise InputError("its pilot holds no failure")
    if not 0 <= (key := _get(document, "key", int)) < 1 << 64:
        raise InputError("its key is out of range")
    outcomes = [
        Outcome(_number(r, "age", AGE), _get(r, "failed", bool), _ticket(r)) for r in results
    ]
    return State(settings, ages, failed, key, outcomes, list(map(_ticket, pending)))
