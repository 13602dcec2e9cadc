"""Arguments that name units."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from agerep._errors import InputError


def labels(name: str, value: Any) -> list[Hashable]:
    """A flat sequence of names or numbers, none of them missing."""
    array = np.asarray(value, dtype=None if hasattr(value, "dtype") else object)
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}: it must be a flat sequence of labels")
    listed = [item.item() if isinstance(item, np.generic) else item for item in array.tolist()]
    for row, label in enumerate(listed):
        if label is None or not isinstance(label, Hashable) or (label == label) is not True:
            raise InputError(f"{name}[{row}] is {label!r}: it must be a name or a number")
    return listed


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
