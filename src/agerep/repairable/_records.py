"""Repair histories, and the gaps between repairs."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import FitError, InputError
from agerep._results import doubt
from agerep._types import Flags, Floats, Indices
from agerep._units import coded, units_and_ends
from agerep.lifetime import Lifetimes


class Gaps(NamedTuple):
    """From new or from a repair, to the next repair or to the end of the record.

    They are by unit and then age, and each unit's last is the open one, which may have no length.
    """

    unit: Indices
    number: Indices
    #: The repair that began it, as a place in `Repairs.kinds`; −1 for a new unit.
    kind: Indices
    start: Floats
    length: Floats
    #: How long it is known to have lasted without a fault.
    sound: Floats
    #: How many repairs end it: 0 if it is open, and more than 1 if some were at one age.
    repairs: Floats

    def where(self, chosen: Flags) -> "Gaps":
        """Some of them."""
        return Gaps(*(column[chosen] for column in self))  # type: ignore[arg-type]

    def lifetimes(self, aged: Floats | None = None) -> Lifetimes:
        """As lives that begin at the ages `aged`, or at 0."""
        if not self.repairs.any():
            raise FitError("there is no repair to fit a life to")
        upper = np.where(self.repairs > 0, self.length, np.inf)
        if aged is None:
            return Lifetimes.between(self.sound, upper)
        return Lifetimes.between(aged + self.sound, aged + upper, entry=aged)


class Repairs:
    """The ages at which units were repaired. Every unit is watched from new.

    Parameters
    ----------
    unit, age : array
        One row a repair, in any order. The age is since new.
    ends : mapping, optional
        From each unit to its age at the end of its record, units with no repair included. By
        default each unit ends at its last repair.
    kind : array, optional
        A label for each repair, such as the shop that did it. Where a model merges a unit's repairs
        at one age, the first of their rows gives the kind.
    last_working : array, optional
        For a fault that was found at an inspection: the age at the inspection before.

    Attributes
    ----------
    units, kinds : list
        The labels.
    unit, age : array
        By unit and then age; `unit` is a place in `units`.
    ends : array

    Examples
    --------
    >>> from agerep.repairable import Repairs
    >>> Repairs(["a", "a"], [300, 450], ends={"a": 500, "b": 400})
    <Repairs: 2 on 2 units>
    """

    def __init__(
        self,
        unit: ArrayLike,
        age: ArrayLike,
        *,
        ends: Any = None,
        kind: ArrayLike | None = None,
        last_working: ArrayLike | None = None,
    ) -> None:
        ages = sound = check.vector("age", age, check.NON_NEGATIVE)
        check.reject("age", ages, ages == 0, "a repair must come after age 0")
        units, codes, last = units_and_ends(unit, ages, ends, "repair")
        kinds, sorts = ([None], 0 * codes) if kind is None else coded("kind", kind)
        check.same_length("kind", sorts.shape, "age", ages.shape)
        if last_working is not None:
            sound = check.vector("last_working", last_working, check.NON_NEGATIVE)
            check.same_length("last_working", sound.shape, "age", ages.shape)
            check.reject("last_working", sound, sound > ages, "it is after that repair's age")
            sound = np.where(sound > ages * (1 - 1e-9), ages, sound)  # too narrow to have a chance
        order = np.lexsort((ages, codes))
        self.units: list[Hashable] = units
        self.kinds: list[Hashable] = list(kinds)
        self.unit: Indices = codes[order]
        self.age: Floats = ages[order]
        self.ends: Floats = last
        self._kind, self._sound = sorts[order], sound[order]

    @cached_property
    def _gaps(self) -> Gaps:
        new = (np.diff(self.unit, prepend=-1) != 0) | (np.diff(self.age, prepend=0) != 0)
        rows, count = np.flatnonzero(new), len(self.units)
        # Each unit's open gap goes in after its repairs.
        after = np.searchsorted(self.unit[rows], np.arange(count), side="right")
        unit = np.insert(self.unit[rows], after, np.arange(count))
        end, sound = (np.insert(ages[rows], after, self.ends) for ages in (self.age, self._sound))
        repairs = np.insert(np.diff(rows, append=len(new)), after, 0).astype(float)
        number = np.arange(len(unit)) - np.append(0, after + np.arange(1, count + 1))[unit]
        kind = np.where(number > 0, np.roll(np.insert(self._kind[rows], after, 0), 1), -1)
        start = np.where(number > 0, np.roll(end, 1), 0.0)
        return Gaps(unit, number, kind, start, end - start, np.maximum(sound - start, 0), repairs)

    def _merged(self) -> tuple[str, ...]:
        """The warning of the models that count repairs at one age as one."""
        extra = len(self) - np.count_nonzero(self._gaps.repairs)
        return doubt(bool(extra), f"{extra} repairs share an age with another, and count as one.")

    def _kind_code(self, kind: Hashable) -> int:
        if not isinstance(kind, Hashable) or kind not in self.kinds:
            raise InputError(f"kind is {kind!r}: the repairs' kinds are {self.kinds}")
        return self.kinds.index(kind)

    def __len__(self) -> int:
        return len(self.age)

    def __repr__(self) -> str:
        return f"<Repairs: {len(self)} on {len(self.units)} units>"


def checked_repairs(repairs: Repairs) -> Repairs:
    """Check the `repairs` argument."""
    if not isinstance(repairs, Repairs):
        raise InputError(f"repairs is {repairs!r:.60}: it must be Repairs(unit, age)")
    return repairs
