"""Turns arguments into checked numbers, or says exactly what is wrong with them."""

import math
import operator
import sys
from collections.abc import Collection
from typing import Any, NamedTuple, NoReturn

import numpy as np

from agerep._core.screening import first_outside
from agerep._errors import InputError
from agerep._types import Flags, Floats, Seed, Shape, Values


class Range(NamedTuple):
    """The values allowed, ends included, and how to say so."""

    low: float
    high: float
    words: str


_LARGEST, _SMALLEST = sys.float_info.max, sys.float_info.min
POSITIVE = Range(_SMALLEST, _LARGEST, "a finite number above 0")
NON_NEGATIVE = Range(0.0, _LARGEST, "a finite number, 0 or more")
FINITE = Range(-_LARGEST, _LARGEST, "a finite number")
LIMIT = Range(0.0, math.inf, "0 or more (inf for no limit)")
POSITIVE_LIMIT = Range(_SMALLEST, math.inf, "above 0 (inf for no limit)")
NUMBER = Range(-math.inf, math.inf, "a number")
PROBABILITY = Range(0.0, 1.0, "from 0 to 1")
LEVEL = Range(1e-6, 1 - 1e-15, "above 0 and below 1")


def place(name: str, shape: Shape, position: int | np.intp) -> str:
    """Spell a flat position the way the caller would index it."""
    if not shape:
        return name
    return f"{name}[{', '.join(str(i) for i in np.unravel_index(position, shape))}]"


def reject(name: str, array: np.ndarray[Any, Any], wrong: Flags, reason: str) -> None:
    """Raise for the first value that is marked wrong, if there is one."""
    if wrong.any():
        _refuse(name, array, int(wrong.argmax()), reason)


def _refuse(name: str, array: np.ndarray[Any, Any], position: int, reason: str) -> NoReturn:
    raise InputError(f"{place(name, array.shape, position)} is {array.item(position)!r}: {reason}")


def _to_floats(name: str, value: object) -> Floats:
    if type(value) is not np.ndarray and hasattr(value, "_mask"):
        masked = getattr(value, "mask", None)
        if isinstance(masked, np.ndarray) and masked.any():
            where = place(name, masked.shape, masked.argmax())
            raise InputError(f"{where} is masked: drop or fill the missing values first")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of unequal lengths") from None
    if array.dtype.kind in "mM":
        raise InputError(
            f"{name} holds dates or durations ({array.dtype}): give numbers in a unit of your "
            "choice, such as durations / np.timedelta64(1, 'D')"
        )
    if array.dtype.kind not in "fiub":
        array = np.asarray(value, dtype=object)
        for position, item in enumerate(array.flat):
            try:
                float(None if isinstance(item, str | bytes | complex) else item)  # type: ignore[arg-type]
            except (TypeError, ValueError, OverflowError):
                _refuse(name, array, position, "it must be a number")
    return np.array(array, dtype=np.float64, order="C")


def array(name: str, value: object, allowed: Range) -> Floats:
    """A read-only copy, so that nothing can change it after the check."""
    numbers = _to_floats(name, value)
    position = first_outside(numbers.ravel(), allowed.low, allowed.high)
    if position >= 0:
        _refuse(name, numbers, position, f"it must be {allowed.words}")
    numbers.setflags(write=False)
    return numbers


def all_positive(numbers: Floats) -> bool:
    """Quicker than NumPy's minimum, on few numbers and on many."""
    return first_outside(numbers.ravel(), 5e-324, math.inf) < 0


def with_gaps(name: str, value: Any) -> Floats:
    """Finite numbers, with NaN for each that is NaN, None or masked."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    elif getattr(value, "dtype", None) not in (np.float64, np.float32):
        value = np.array(value, dtype=object)
        value[np.equal(value, np.array(None))] = np.nan
    numbers = _to_floats(name, value)
    reject(name, numbers, np.isinf(numbers), "it must be finite, or NaN if it is missing")
    return numbers


def values(name: str, value: object, allowed: Range) -> Values:
    """A float for a scalar, and an array otherwise."""
    if isinstance(value, float | int) and allowed.low <= value <= min(allowed.high, _LARGEST):
        return float(value)
    numbers = array(name, value, allowed)
    if numbers.size == 0:
        raise InputError(f"{name} is empty")
    return numbers if numbers.ndim else float(numbers)


def scalar(name: str, value: object, allowed: Range) -> float:
    """One float."""
    number = values(name, value, allowed)
    if not isinstance(number, float):
        raise InputError(f"{name} must be one number, not an array of shape {number.shape}")
    return number


def sample(name: str, value: object, allowed: Range = NON_NEGATIVE) -> Floats:
    """An array with at least one axis and one value."""
    numbers = array(name, value, allowed)
    if numbers.size == 0:
        raise InputError(f"{name} is empty")
    if numbers.ndim == 0:
        raise InputError(f"{name} is the single number {float(numbers)!r}: it must be a sequence")
    return numbers


def vector(name: str, value: object, allowed: Range) -> Floats:
    """An array with exactly one axis. A scalar counts as one value."""
    numbers = np.atleast_1d(values(name, value, allowed))
    if numbers.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, not of shape {numbers.shape}")
    return numbers


def flags(name: str, value: object) -> Flags:
    """True and False, or 1 and 0."""
    if isinstance(value, np.ndarray) and type(value) is np.ndarray and value.dtype == np.bool_:
        truths = value.copy()
    else:
        numbers = _to_floats(name, value)
        truths = np.asarray(numbers == 1)
        reject(name, numbers, ~truths & (numbers != 0), "it must be 1 or 0, True or False")
    truths.setflags(write=False)
    return truths


def whole_number(name: str, value: Any, least: int) -> int:
    """An integer, at least so large."""
    try:
        if (number := operator.index(value)) >= least and not isinstance(value, bool):
            return number
    except TypeError:
        pass
    raise InputError(f"{name} is {value!r}: it must be a whole number, {least} or more")


def choice(name: str, value: object, options: Collection[str]) -> str:
    """One of a few words."""
    if isinstance(value, str) and value in options:
        return value
    raise InputError(f"{name} is {value!r}: it must be one of {', '.join(map(repr, options))}")


def generator(rng: Seed) -> "np.random.Generator":
    """A random generator from a seed, or the caller's own."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng is {rng!r}: it must be a seed or a numpy Generator") from None


def shares(name: str, value: object) -> Floats:
    """Weights along the last axis, scaled to sum to 1."""
    weights = sample(name, value)
    largest = weights.max(axis=-1, keepdims=True)
    reject(f"the sum of {name}", largest[..., 0], largest == 0, "it must be above 0")
    weights = weights / largest
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def normal_score(level: object) -> float:
    """The normal quantile that leaves a confidence level between its two tails."""
    from statistics import NormalDist

    return -NormalDist().inv_cdf((1 - scalar("level", level, LEVEL)) / 2)


def same_length(name: str, shape: Shape, other_name: str, other: Shape) -> None:
    """Columns of one table must agree along the last axis."""
    if shape[-1] != other[-1]:
        raise InputError(
            f"{name} has length {shape[-1]} but {other_name} has length {other[-1]}: "
            "they must be equal"
        )
