"""A procedure's file. docs/adaptive.md gives the format."""

import math
from typing import Any, NamedTuple

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._document import Document, as_path
from agerep._errors import InputError
from agerep._files import PathLike, write_atomically
from agerep.adaptive._settings import Settings

_FILE = Document("agerep adaptive state", 1, editable=True)
AGE = check.Range(0.0, 1e290, "an age from 0 to 1e290")
LARGEST_PILOT, SMALLEST_SCALE = 100_000, 1e-290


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
    """Whole, or not at all."""

    def plain(ticket: Ticket) -> dict[str, Any]:
        return ticket._asdict() | ({"limit": None} if ticket.limit == math.inf else {})

    pilot = zip(state.pilot_ages, state.pilot_failed, strict=True)
    document = state.settings._asdict() | {"key": state.key}
    document["pilot"] = [{"age": age, "failed": failed} for age, failed in pilot]
    document["results"] = [
        {"age": r.age, "failed": r.failed, **plain(r.ticket)} for r in state.results
    ]
    document["pending"] = [plain(ticket) for ticket in state.pending]
    write_atomically(as_path("path", path), _FILE.encode(document))


def read_state(path: PathLike) -> State:
    """Every value is checked, since a person may have edited it."""
    document = _FILE.read(name := as_path("path", path))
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
    costs = Costs(
        **{key: _number(document, key, check.POSITIVE) for key in ("preventive", "failure")}
    )
    tuning = [_number(document, key, check.NON_NEGATIVE) for key in ("margin", "exploration")]
    settings = Settings.checked(costs, _get(document, "method", str), *tuning)
    pilot, results, pending = (_get(document, key, list) for key in ("pilot", "results", "pending"))
    ages, failed = [_number(r, "age", AGE) for r in pilot], [_get(r, "failed", bool) for r in pilot]
    if not any(age >= SMALLEST_SCALE and own for age, own in zip(ages, failed, strict=True)):
        raise InputError("its pilot holds no failure")
    if not 0 <= (key := _get(document, "key", int)) < 1 << 64:
        raise InputError("its key is out of range")
    outcomes = [
        Outcome(_number(r, "age", AGE), _get(r, "failed", bool), _ticket(r)) for r in results
    ]
    return State(settings, ages, failed, key, outcomes, list(map(_ticket, pending)))
