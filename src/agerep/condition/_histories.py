"""Inspection logs."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._types import Flags, Floats, Indices
from agerep._units import per_unit, units_and_ends


def checked_readings(
    readings: Any, names: tuple[str, ...] | None = None
) -> tuple[Floats, tuple[str, ...] | None]:
    """The values, with NaN for a missing one, and the columns' names if they have any.

    Given `names`, named columns are picked out and put in that order.
    """
    labels = _labels(readings, names or ())
    if labels is None:
        return _numbers(readings), None
    columns = {str(label): readings[label] for label in labels}
    if missing := [name for name in names or () if name not in columns]:
        raise InputError(f"readings has no {missing[0]!r}: it has {', '.join(columns)}")
    if len(columns) < len(labels):
        raise InputError("readings has two columns of one name")
    names = names or tuple(columns)
    parts = [_numbers(columns[name], f"readings[{name!r}]") for name in names]
    if len({part.shape for part in parts}) != 1:
        raise InputError("readings must have one or more columns, all of one length")
    return np.stack(parts, axis=-1), names


def _labels(readings: Any, names: tuple[str, ...]) -> list[Any] | None:
    """A series is a row if it has any of the `names`, and otherwise a column."""
    if hasattr(readings, "columns"):
        return list(readings.columns)
    if not hasattr(readings, "keys"):
        return None
    keys = list(readings.keys())
    return keys if isinstance(readings, Mapping) or set(names) & set(map(str, keys)) else None


def _numbers(readings: Any, name: str = "readings") -> Floats:
    if hasattr(readings, "isna"):
        readings = readings.astype(object).where(~readings.isna(), np.nan)
    return check.with_gaps(name, None if type(readings).__name__ == "NAType" else readings)


class Histories:
    """What was read at each inspection of each unit, and how each unit's record ends.

    Parameters
    ----------
    unit : array
        One label for each inspection. The rows may come in any order.
    age : array
        The unit's age at each.
    readings : array, dict of arrays or data frame
        One row an inspection, and one column a kind of reading. NaN or None is a missing one.
    ends, failed : mapping
        From each unit to its age at the end of its record, and to whether it failed there.

    Attributes
    ----------
    units : list
        The labels, in the order of `ends`.
    unit, age, readings : array
        By unit and then age; `unit` is a place in `units`.
    ends, failed : array
        One for each of `units`.
    names : tuple of str

    Examples
    --------
    >>> from agerep.condition import Histories
    >>> Histories(["a", "a", "b"], [5, 9, 5], [0.1, 0.8, 0.2], ends={"a": 11, "b": 7},
    ...           failed={"a": True, "b": False})
    <Histories: 3 inspections of 2 units, 1 failed>
    """

    def __init__(
        self, unit: ArrayLike, age: ArrayLike, readings: Any, *, ends: Any, failed: Any
    ) -> None:
        ages = check.vector("age", age, check.NON_NEGATIVE)
        values, names = checked_readings(readings)
        values = values[:, None] if values.ndim == 1 else values
        if values.ndim != 2 or not values.shape[1]:
            raise InputError(f"readings has shape {values.shape}: it must have a row an inspection")
        check.same_length("readings", values.shape[:1], "age", ages.shape)
        units, codes, last = units_and_ends(unit, ages, ends, "inspection")
        fates = per_unit("failed", failed, units)
        self.units: list[Hashable] = units
        self.ends: Floats = last
        self.failed: Flags = check.flags("failed", [fates[label] for label in units])
        order = np.lexsort((ages, codes))
        self.unit: Indices = codes[order]
        self.age: Floats = ages[order]
        self.readings: Floats = values[order]
        self.names: tuple[str, ...] = names or tuple(map(str, range(values.shape[1])))
        self._named = names is not None

    @property
    def _first(self) -> Flags:
        """Which rows begin a unit's log."""
        return np.asarray(np.diff(self.unit, prepend=-1) != 0)

    @property
    def _last(self) -> Flags:
        return np.roll(self._first, -1)

    @property
    def _until(self) -> Floats:
        """The age up to which each row is the latest news."""
        return np.where(self._last, self.ends[self.unit], np.roll(self.age, -1))

    def _carried(self) -> Floats:
        """Each missing reading as it last was. Nothing is taken from the future."""
        known = ~np.isnan(self.readings) | self._first[:, None]
        rows = np.maximum.accumulate(known * np.arange(len(known))[:, None], axis=0)
        return np.take_along_axis(self.readings, rows, axis=0)

    def _usual_gap(self) -> float:
        """The median time from one inspection to the next."""
        gaps = self._until - self.age
        inner = gaps[~self._last & (gaps > 0)]
        return float(np.median(inner if len(inner) else self.ends))

    def __len__(self) -> int:
        return len(self.age)

    def __repr__(self) -> str:
        units, failed = len(self.units), self.failed.sum()
        return f"<Histories: {len(self)} inspections of {units} units, {failed} failed>"


def checked_histories(histories: Histories) -> Histories:
    """Check the `histories` argument."""
    if not isinstance(histories, Histories):
        raise InputError(f"histories is {histories!r:.60}: it must be Histories")
    return histories
