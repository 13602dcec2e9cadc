"""What was run, in plain JSON that is the same in every process."""

import dataclasses
import hashlib
import inspect
import json
import os
import sys
from collections.abc import Mapping, Set
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from agerep._errors import InputError


def source_digest(function: Any) -> str | None:
    """Of a function's own text, where that can be had."""
    try:
        text = inspect.getsource(function.func if isinstance(function, partial) else function)
    except (OSError, TypeError):
        return None
    return hashlib.sha256(" ".join(text.split()).encode()).hexdigest()[:16]


def _name(thing: Any) -> str:
    module = getattr(thing, "__module__", None) or ""
    if module in ("__main__", "__mp_main__"):
        module = Path(getattr(sys.modules[module], "__file__", module)).stem
    # Our private modules may be rearranged; the name alone is unique.
    module = "agerep" if module.startswith("agerep.") else module
    return f"{module}.{getattr(thing, '__qualname__', thing.__name__)}"


def describe(value: Any, depth: int = 0) -> Any:
    """A setting or an experiment."""
    if depth > 30:
        raise InputError("a setting refers to itself, so a store cannot record it")

    def inner(item: Any) -> Any:
        return describe(item, depth + 1)

    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, np.ndarray) and value.size > 1000 and not value.dtype.hasobject:
        return [list(value.shape), value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.ndarray | np.generic):
        return inner(value.tolist())
    if isinstance(value, float):
        return value if np.isfinite(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Mapping):
        return {k if isinstance(k, str) else repr(inner(k)): inner(v) for k, v in value.items()}
    if isinstance(value, Set):
        return sorted(map(inner, value), key=json.dumps)
    if isinstance(value, list | tuple | range):
        return list(map(inner, value))
    if isinstance(value, partial):
        return inner([value.func, value.args, value.keywords])
    if hasattr(value, "__name__"):
        name = _name(value)
        if name.endswith("<lambda>"):  # it has no other name
            constants = [c for c in value.__code__.co_consts if not inspect.iscode(c)]
            return [name, source_digest(value), inner(constants)]
        return name
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return inner([value.dist.name, value.args, value.kwds])
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return inner(
            [type(value), {k: v for k, v in fields.items() if k[0] != "_" or k == "_node"}]
        )
    if hasattr(value, "to_dict"):
        return inner([type(value), value.to_dict()])
    if " at 0x" not in repr(value):
        return repr(value)
    # An object that is called may keep counts as it goes, so only its class names it.
    return inner([type(value), {} if callable(value) else getattr(value, "__dict__", {})])
