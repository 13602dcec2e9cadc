"""What all results share: equality, ``to_dict``, and the way numbers are put into words."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from agerep._errors import InputError
from agerep._types import Truths, Values


class Result:
    """Base of the frozen dataclasses. Fields that begin with an underscore are not part of it."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    #: Properties that `to_dict` lists after the fields.
    _derived: ClassVar[tuple[str, ...]] = ()

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__ if name[0] != "_"}

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers, strings, lists and dicts."""
        fields = self._fields() | {name: getattr(self, name) for name in self._derived}
        return {name: plain(value) for name, value in fields.items()}

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return _same(self._fields(), other._fields())

    def __hash__(self) -> int:
        return hash((type(self), *(v for v in self._fields().values() if type(v) is float)))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        floats = np.asarray(first).dtype.kind == np.asarray(second).dtype.kind == "f"
        return np.array_equal(first, second, equal_nan=floats)
    return bool(first == second or (first != first and second != second))


def plain(value: Any) -> Any:
    """The same value in built-in types."""
    if type(value) in (float, str, bool, int):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "cdf"):  # one of SciPy's distributions
        return f"scipy.stats.{getattr(getattr(value, 'dist', None), 'name', value)}"
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value


def representable(cost_rate: Values) -> None:
    """Refuse a cost rate that has overflowed."""
    if cost_rate == math.inf if isinstance(cost_rate, float) else np.isinf(cost_rate).any():
        raise InputError(
            "the cost rate is too large for a floating-point number: give the ages in a smaller "
            "unit, or the costs in a larger one"
        )


def saving(cost_rate: Values, baseline: Values) -> Values:
    """The share of the baseline's cost that is saved; 0 where the baseline costs nothing."""
    if isinstance(baseline, float):
        if baseline == 0 or cost_rate == math.inf:
            return 0.0
        return max(1 - float(cost_rate) / baseline, 0.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.maximum(1 - cost_rate / baseline, 0.0)
    return np.where((baseline == 0) | (cost_rate == math.inf), 0.0, share)


def number(value: Values, digits: int = 5) -> str:
    """A few significant digits, with no exponent for everyday sizes; a range for a batch."""
    if isinstance(value, np.ndarray) and value.ndim:
        known = value[~np.isnan(value)]
        if known.size == 0:
            return "nan"
        low, high = number(float(known.min()), digits), number(float(known.max()), digits)
        return low if low == high else f"{low} to {high}"
    return f"{value:.0f}" if 10.0**digits <= abs(float(value)) < 1e12 else f"{value:.{digits}g}"


def percent(share: Values) -> str:
    """A share as a percentage with one decimal."""
    return f"{number(np.round(100 * share, 1))}%"


def cost_lines(
    cost_rate: Values, run_to_failure: Values, saved: Values, upper_bound: Truths, per: str
) -> list[str]:
    """The lines on cost and saving that every policy prints."""
    at_most = "at most " if np.any(upper_bound) else ""
    return [
        f"Cost rate: {number(cost_rate)} per {per}, against {at_most}{number(run_to_failure)} "
        "when run to failure.",
        f"Saving: {at_most}{percent(saved)}.",
    ]


def table_lines(rows: list[list[str]]) -> list[str]:
    """Rows of cells in columns, the first set left and the rest right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def listed(names: Sequence[object], most: int = 12) -> str:
    """Names with commas between, and a count of any that do not fit."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + rest


def paragraph(lines: list[str], warnings: tuple[str, ...] = ()) -> str:
    """A result's text, with its warnings last."""
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in warnings)])


def doubt(applies: Truths, message: str) -> tuple[str, ...]:
    """The message if it applies; in a batch, with how often."""
    if isinstance(applies, np.ndarray) and applies.ndim:
        hits = np.count_nonzero(applies)
        return (f"In {hits} of {applies.size} cases: {message}",) if hits else ()
    return (message,) if applies else ()
