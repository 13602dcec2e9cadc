"""Lines arguments up as rows of a batch, and splits the rows over threads."""

import math
import os
import threading
from collections.abc import Callable
from itertools import pairwise
from typing import Any, Concatenate, ParamSpec

import numpy as np

from agerep._core.interrupt import stop_when
from agerep._errors import InputError
from agerep._types import Floats, Indices, Shape, Values

_Arguments = ParamSpec("_Arguments")
_ONLY_ROW = np.zeros(1, np.intp)
_MOST_THREADS = 256


def shape_of(values: Values) -> Shape:
    """``np.shape``, but quick for a float."""
    return () if isinstance(values, float) else values.shape


def common_shape(**shapes: Shape) -> Shape:
    """The shape of the batch that the named arguments broadcast to."""
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"these batch shapes do not broadcast together: {listed}") from None


def spread(values: Values, batch: Shape) -> Floats:
    """One value for each row of the batch, or a single one that all share."""
    if isinstance(values, float):
        return np.array((values,))
    if values.size != 1 and values.shape != batch:
        values = np.broadcast_to(values, batch)
    return values.ravel()


def spread_vectors(vectors: Floats, batch: Shape) -> Floats:
    """As `spread`, where the last axis is not part of the batch."""
    width = vectors.shape[-1]
    if vectors.size != width:
        vectors = np.broadcast_to(vectors, (*batch, width))
    return np.ascontiguousarray(vectors.reshape(-1, width))


def source_rows(own: Shape, batch: Shape) -> Indices:
    """Which of its own rows an argument gives to each row of the batch, without copying it."""
    size = math.prod(own)
    if size == 1:
        return _ONLY_ROW
    return np.broadcast_to(np.arange(size, dtype=np.intp).reshape(own), batch).ravel()


def flat_place(own: Shape, index: tuple[int, ...]) -> int:
    """Which of its own rows an argument gives to one place in the batch."""
    row = 0
    for i, length in zip(index[len(index) - len(own) :], own, strict=True):
        row = row * length + i % length
    return row


def gather(out: np.ndarray[Any, Any], batch: Shape) -> list[Any]:
    """Split a kernel's [field, row] output into floats, or arrays in the batch's shape."""
    return list(out.reshape(len(out), *batch)) if batch else out[:, 0].tolist()


def unwrap(values: "Floats | np.floating[Any]") -> Values:
    """A float in place of an array with no axes."""
    return values if isinstance(values, np.ndarray) and values.ndim else float(values)


def thread_count(workers: object) -> int:
    """Check the `workers` argument."""
    if not isinstance(workers, int | np.integer) or not (workers >= 1 or workers == -1):
        raise InputError(f"workers is {workers!r}: it must be 1 or more, or -1 for all cores")
    if workers != -1:
        return min(int(workers), _MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run(
    kernel: Callable[Concatenate[int, int, _Arguments], None],
    rows: int,
    workers: int,
    *args: _Arguments.args,
    **kwargs: _Arguments.kwargs,
) -> None:
    """Call ``kernel(start, stop, ...)`` over all rows.

    A row's result never depends on its neighbours, so any split gives the same bits. The threads
    live for one call, which leaves nothing for ``fork`` to break.
    """
    threads = min(thread_count(workers), rows)
    if threads <= 1:
        if rows:
            kernel(0, rows, *args, **kwargs)
        return

    from concurrent.futures import ThreadPoolExecutor, wait

    # The pieces shrink, so that no thread waits long for another to finish the last.
    pieces = 8 * threads
    cuts = sorted({rows * (pieces**2 - left**2) // pieces**2 for left in range(pieces + 1)})
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=stop_when, initargs=(abandoned,))
    try:
        pending = {pool.submit(kernel, a, b, *args, **kwargs) for a, b in pairwise(cuts)}
        while pending:
            # The timeout is for Windows, where Ctrl-C does not break a wait.
            done, pending = wait(pending, timeout=0.1, return_when="FIRST_EXCEPTION")
            for future in done:
                future.result()
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
