"""Arguments that name units."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._types import Floats, Indices


def _labels(name: str, value: Any) -> list[Hashable]:
    """A flat sequence of names or numbers, none of them missing."""
    array = np.asarray(value, dtype=None if hasattr(value, "dtype") else object)
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}: it must be a flat sequence of labels")
    listed = [item.item() if isinstance(item, np.generic) else item for item in array.tolist()]
    for row, label in enumerate(listed):
        if label is None or not isinstance(label, Hashable) or (label == label) is not True:
            raise InputError(f"{name}[{row}] is {label!r}: it must be a name or a number")
    return listed


def coded(name: str, value: Any) -> tuple[list[Hashable], Indices]:
    """The distinct labels in order of first appearance, and each row's place among them."""
    array = np.asarray(value) if hasattr(value, "dtype") else None
    if array is not None and array.ndim == 1 and array.dtype.kind in "iuU":
        distinct, first, codes = np.unique(array, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return distinct[order].tolist(), np.argsort(order)[codes]
    places: dict[Hashable, int] = {}
    listed = [places.setdefault(label, len(places)) for label in _labels(name, value)]
    return list(places), np.array(listed, np.intp)


def per_unit(name: str, value: Any, units: Iterable[Hashable]) -> dict[Hashable, Any]:
    """A mapping, such as a dict or a pandas series, that has all these units."""
    if not hasattr(value, "items"):
        raise InputError(f"{name} is {value!r:.60}: it must map each unit to its value")
    pairs = [(k.item() if isinstance(k, np.generic) else k, v) for k, v in value.items()]
    table = dict(pairs)
    if len(table) < len(pairs):
        raise InputError(f"{name} lists a unit more than once")
    for label in units:
        if label not in table:
            raise InputError(f"{name} has no entry for unit {label!r}")
    return table


def units_and_ends(
    unit: Any, ages: Floats, ends: Any, event: str
) -> tuple[list[Hashable], Indices, Floats]:
    """All units, each row's place among them, and their ends: by default, at their last rows."""
    units, codes = coded("unit", unit)
    check.same_length("age", ages.shape, "unit", codes.shape)
    if ends is None:
        last = np.zeros(len(units))
        np.maximum.at(last, codes, ages)
        return units, codes, last
    table = per_unit("ends", ends, units)
    places = {label: place for place, label in enumerate(table)}
    codes, units = np.array([places[label] for label in units], np.intp)[codes], list(table)
    last = check.vector("ends", list(table.values()), check.NON_NEGATIVE)
    for row in np.flatnonzero(ages > last[codes])[:1]:
        raise InputError(
            f"age[{row}] is {ages.item(row)!r}: that {event} is after the end of unit "
            f"{units[codes[row]]!r}, at {last.item(codes[row])!r}"
        )
    return units, codes, last
