"""Lifetime records."""

from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, flat_place, unwrap
from agerep._errors import InputError
from agerep._results import Result, number
from agerep._types import Columns, Flags, Floats, Shape, Values


class Lifetimes:
    """The ages at which units failed or were last seen working.

    The last axis is the sample, and leading axes are a batch of samples. The arrays are copied.

    Parameters
    ----------
    time : array
        Each unit's age since new at its failure, or at the end of its record.
    failed : array of bool, optional
        False for a unit that was still running or was removed in working order (right-censored).
        By default all failed.
    entry : array, optional
        Each unit's age since new when records of it began (left truncation). By default 0.
    count : array, optional
        How many units each record stands for. Fractions serve as weights, and a record with 0
        is ignored, which lets samples of different sizes share a batch.

    Examples
    --------
    >>> from agerep import Lifetimes
    >>> Lifetimes([410, 620, 900], failed=[True, True, False], count=[1, 1, 8])
    <Lifetimes: 2 failed, 8 running>
    """

    __slots__ = ("_count", "_entry", "_failed", "_time", "_upper")

    def __init__(
        self,
        time: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
    ) -> None:
        columns: dict[str, Any] = {"time": _ages("time", time)}
        if failed is not None:
            columns["failed"] = check.flags("failed", failed)
        self._store(_aligned(columns | _optional(entry, count)))

    @classmethod
    def between(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
    ) -> Self:
        """Records from inspections: each unit worked at `lower` and had failed by `upper`.

        Equal ends are an exact failure, a `lower` of 0 is a unit found failed at its first
        inspection, and an `upper` of inf is a unit still running. A unit is known to have worked
        at its entry age, so a failure's `lower` is raised to that.

        Examples
        --------
        >>> from math import inf
        >>> from agerep import Lifetimes
        >>> Lifetimes.between([0, 100, 150, 200], [100, 200, 150, inf])
        <Lifetimes: 3 failed, 1 running>
        """
        given = {"lower": _ages("lower", lower)}
        given["upper"] = check.array("upper", upper, check.LIMIT)
        columns = _aligned(given | _optional(entry, count))
        time, end = columns.pop("lower"), columns.pop("upper")
        check.reject("upper", end, end < time, "it must not be below lower")
        failed = end < np.inf
        if entry is not None:
            start = columns["entry"]
            late = failed & ((start > end) | ((start == end) & (time < end)))
            check.reject("entry", start, late, "the unit had failed by then")
            time = np.where(failed, np.maximum(time, start), time)
        if (failed & (end > time)).any():
            columns["upper"] = end
        records = cls.__new__(cls)
        records._store(columns | {"time": time, "failed": failed})
        return records

    def _store(self, columns: dict[str, Any]) -> None:
        self._time: Floats = columns["time"]
        self._failed: Flags | None = columns.get("failed")
        self._entry: Floats | None = columns.get("entry")
        self._count: Floats | None = columns.get("count")
        self._upper: Floats | None = columns.get("upper")
        if self._entry is not None:
            check.reject(
                "entry",
                self._entry,
                self._entry > self._time,
                "it is after that unit's time; both are ages since new",
            )
            if not self._entry.any():
                self._entry = None
        if self._count is not None:
            with np.errstate(over="ignore"):
                total = np.asarray(self._count.sum(axis=-1))
            wrong = (total == 0) | (total > 1e100)
            check.reject("the sum of count", total, wrong, "it must be above 0 and below 1e100")
        for column in columns.values():
            column.setflags(write=False)

    @property
    def time(self) -> Floats:
        """The age at failure, or the last at which each unit was seen working."""
        return self._time

    @property
    def failed(self) -> Flags:
        """Whether each record is of a failure."""
        return np.broadcast_to(True, self._time.shape) if self._failed is None else self._failed

    @property
    def entry(self) -> Floats:
        """The age at which each record begins."""
        return np.broadcast_to(0.0, self._time.shape) if self._entry is None else self._entry

    @property
    def count(self) -> Floats:
        """The number of units in each record."""
        return np.broadcast_to(1.0, self._time.shape) if self._count is None else self._count

    @property
    def upper(self) -> Floats:
        """The age by which each unit had failed; inf if it was still running."""
        return np.where(self.failed, self._time, np.inf) if self._upper is None else self._upper

    @property
    def batch_shape(self) -> Shape:
        """The leading axes; empty for one sample."""
        return self._time.shape[:-1]

    def __len__(self) -> int:
        """The number of records in a sample."""
        return int(self._time.shape[-1])

    def to_dict(self) -> dict[str, Any]:
        """The columns as lists."""
        names = "time", "upper", "failed", "entry", "count"
        return {name: getattr(self, name).tolist() for name in names}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lifetimes):
            return NotImplemented
        names = "time", "upper", "entry", "count"
        return all(np.array_equal(getattr(self, n), getattr(other, n)) for n in names)

    def __hash__(self) -> int:
        return hash(self._time.shape)

    def __repr__(self) -> str:
        failed = np.where(self.failed, self.count, 0).sum(axis=-1)
        running = np.where(self.failed, 0, self.count).sum(axis=-1)
        batch = f" in each of {self.batch_shape} samples" if self.batch_shape else ""
        return f"<Lifetimes: {number(failed)} failed, {number(running)} running{batch}>"

    def _sample(self, index: tuple[int, ...]) -> "Lifetimes":
        """The sample at a place in any batch that this one broadcasts to."""
        return self._rows(np.unravel_index(flat_place(self.batch_shape, index), self.batch_shape))

    def _rows(self, own: Any) -> "Lifetimes":
        """The records at an index."""
        columns = {slot[1:]: getattr(self, slot) for slot in self.__slots__}
        sample = Lifetimes.__new__(Lifetimes)
        kept = {name: c[own] for name, c in columns.items() if c is not None}
        if "upper" in kept and not (kept["failed"] & (kept["upper"] > kept["time"])).any():
            del kept["upper"]
        sample._store(kept)
        return sample

    def _units(self) -> Floats:
        """The number of units in each sample."""
        if self._count is None:
            return np.array(float(len(self)))
        return np.asarray(self._count.sum(axis=-1))

    def _earliest_entry(self) -> Values:
        """The age at which observation of each sample begins."""
        if self._entry is None:
            return 0.0
        counted = True if self._count is None else self._count > 0
        return unwrap(self._entry.min(axis=-1, where=counted, initial=np.inf))

    def _none_failed(self) -> Flags:
        """Which samples hold no failure."""
        return np.asarray(~(self.failed & (self.count > 0)).any(axis=-1))

    def _columns(self) -> Columns:
        shape = (-1, len(self))
        failed, entry, count, upper = self._failed, self._entry, self._count, self._upper
        return (
            self._time.reshape(shape),
            None if failed is None else failed.reshape(shape).view(np.uint8),
            None if entry is None else entry.reshape(shape),
            None if count is None else count.reshape(shape),
            None if upper is None else upper.reshape(shape),
        )


Records: TypeAlias = Lifetimes | ArrayLike


def as_lifetimes(
    records: Records, name: str = "records", wanted: str = "Lifetimes or an array of failure times"
) -> Lifetimes:
    """A plain array is a sample of failure times. `wanted` is for the error if it is neither."""
    if isinstance(records, Lifetimes):
        return records
    lifetimes = Lifetimes.__new__(Lifetimes)
    lifetimes._store({"time": _ages(name, records, wanted)})
    return lifetimes


def one_sample(records: Records, name: str = "records") -> Lifetimes:
    """For results whose length differs from sample to sample."""
    lifetimes = as_lifetimes(records, name)
    if lifetimes.batch_shape:
        raise InputError(f"{name} is a batch of {lifetimes.batch_shape} samples: give one")
    return lifetimes


def _ages(name: str, value: object, wanted: str = "an array of ages") -> Floats:
    if type(value) is not np.ndarray:
        if hasattr(value, "columns"):
            # As an array, each of its rows would be a sample of its own.
            raise InputError(f"{name} is a table: give one column of it, as in table['hours']")
        numeric = np.iterable(value) or np.isscalar(value) or hasattr(value, "__array__")
        if isinstance(value, Result | type) or not numeric:
            found = "None" if value is None else f"of type {type(value).__name__}"
            raise InputError(f"{name} is {found}: it must be {wanted}")
    return check.sample(name, value)


def _optional(entry: ArrayLike | None, count: ArrayLike | None) -> dict[str, Floats]:
    given = {"entry": entry, "count": count}
    return {
        name: check.array(name, value, check.NON_NEGATIVE)
        for name, value in given.items()
        if value is not None
    }


def _aligned(columns: dict[str, Any]) -> dict[str, Any]:
    """Give all columns one shape. Scalars and leading axes broadcast, but lengths must agree."""
    first, shape = next((name, column.shape) for name, column in columns.items())
    if all(column.shape == shape for column in columns.values()):
        return columns
    for name, column in columns.items():
        if column.ndim:
            check.same_length(name, column.shape, first, shape)
        if column.size == 0:
            raise InputError(f"{name} is empty")
    full = common_shape(**{name: column.shape for name, column in columns.items()})
    return {name: np.broadcast_to(column, full).copy() for name, column in columns.items()}
