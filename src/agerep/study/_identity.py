"""What was run, in plain JSON that is the same in every process."""

import dataclasses
import dis
import hashlib
import inspect
import json
import math
import os
import sys
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from enum import Enum
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from agerep._document import checksum
from agerep._errors import InputError
from agerep._results import Result
from agerep.lifetime import Lifetimes

_DEEPEST, _LONGEST = 60, 1000


def describe(value: Any, within: tuple[int, ...] = ()) -> Any:
    """A setting or an experiment. `within` lists the objects that hold it."""
    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else str(float(value))
    if value is None or type(value) in (bool, int, str):
        return value
    if id(value) in within:
        return "itself"
    if len(within) > _DEEPEST:
        raise InputError("a setting is nested too deeply for a store to record it")
    inner = partial(describe, within=(*within, id(value)))
    if isinstance(value, Mapping):
        return {k if isinstance(k, str) else repr(inner(k)): inner(v) for k, v in value.items()}
    if isinstance(value, Set):
        return sorted(map(inner, value), key=json.dumps)
    if isinstance(value, list | tuple):
        return list(map(inner, value))
    # Only the experiment itself stands alone, and `source_digest` covers its tallies.
    return inner(_parts(value, _held if within else _without_tallies))


def source_digest(experiment: Any) -> str | None:
    """Of what may change without making another study: its text, and the tallies that it keeps."""
    while isinstance(experiment, partial):
        experiment = experiment.func
    if _is_ours(experiment):
        return None
    try:
        text = inspect.getsource(experiment if inspect.isroutine(experiment) else type(experiment))
    except (OSError, TypeError, SyntaxError):
        text = ""
    # A lambda's text is its whole line, and its code is part of the study already.
    words = [] if getattr(experiment, "__name__", "") == "<lambda>" else text.split()
    tallies = {k: v for k, v in _held(experiment).items() if isinstance(v, list | dict | set)}
    return checksum([words, describe(tallies)])[:16] if words or tallies else None


def _parts(value: Any, held: Callable[[Any], dict[str, Any]]) -> Any:
    """One step nearer to plain values."""
    if isinstance(value, np.ndarray | np.generic):
        if value.size > _LONGEST and not value.dtype.hasobject:
            return [value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
        return str(value) if isinstance(value, np.clongdouble) else value.tolist()
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, value.co_consts]
    if isinstance(value, Lifetimes):
        return [Lifetimes, value.time, value.upper, value.entry, value.count]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if hasattr(value, "__name__"):
        return _function_parts(value, held)
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen scipy.stats distribution
        table = [getattr(value.dist, name, None) for name in ("_histogram", "xk", "pk")]
        return [value.dist.name, value.args, value.kwds, *(t for t in table if t is not None)]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        if isinstance(value, Result):  # Its private fields follow from the rest, but for a tree.
            names = [name for name in names if name[0] != "_" or name == "_node"]
        return [type(value), {name: getattr(value, name, None) for name in names}]
    if hasattr(value, "to_dict"):
        return [type(value), value.to_dict()]
    if hasattr(value, "__array__"):
        return np.asarray(value)
    if callable(value):
        return [type(value), held(value)]
    return [type(value), _attributes(value)] if " at 0x" in repr(value) else repr(value)


def _function_parts(function: Any, held: Callable[[Any], dict[str, Any]]) -> Any:
    module = getattr(function, "__module__", None) or ""
    if module in ("__main__", "__mp_main__"):
        module = Path(getattr(sys.modules[module], "__file__", module)).stem
    own = getattr(function, "__qualname__", function.__name__)
    # Our private modules may be rearranged; the name alone is unique.
    name = f"{'agerep' if _is_ours(function) else module}.{own}"
    if not inspect.isfunction(function) or _is_ours(function):
        return name
    # A lambda has no name to be known by.
    code = [checksum(describe(function.__code__))[:16]] if name.endswith("<lambda>") else []
    parameters = held(function)
    return [name, *code, parameters] if code or parameters else name


def _is_ours(thing: Any) -> bool:
    return (getattr(thing, "__module__", None) or "").startswith("agerep.")


def _attributes(thing: Any) -> dict[str, Any]:
    """Those in its dict and those in its slots."""
    try:
        state = object.__getstate__(thing)
    except TypeError:  # a built-in type that keeps its state to itself
        return {}
    parts = state if isinstance(state, tuple) else (state,)
    return {name: value for part in parts if part for name, value in part.items()}


def _held(function: Any) -> dict[str, Any]:
    """A function's defaults and closure, or an object's attributes, but for those it assigns to."""
    if inspect.isfunction(function):
        code, defaults = function.__code__, function.__defaults__ or ()
        names = reversed(code.co_varnames[: code.co_argcount])
        held = dict(zip(names, reversed(defaults), strict=False)) | (function.__kwdefaults__ or {})
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not bound yet
                held[name] = cell.cell_contents
        assignment, candidates = "STORE_DEREF", set(code.co_freevars)
    else:
        held, function = _attributes(function), type(function).__call__
        assignment, candidates = "STORE_ATTR", set(held)
    steps = dis.get_instructions(function) if inspect.isfunction(function) else ()
    counts = candidates & {step.argval for step in steps if step.opname == assignment}
    return {name: value for name, value in held.items() if name not in counts}


def _without_tallies(function: Any) -> dict[str, Any]:
    """A list, dict or set may be a tally that grows as it runs, so it is left to the digest."""
    return {k: v for k, v in _held(function).items() if not isinstance(v, list | dict | set)}
