"""The one way to call SciPy's HiGHS solvers."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Found = TypeVar("_Found")


def call_highs(
    solver: Callable[_Arguments, _Found], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Found:
    """On a thread that ends with the call.

    HiGHS keeps worker threads for each thread that has called it, and after ``fork`` would wait for
    them for ever. This also lets Ctrl-C through, though the solver runs on until it is done.
    """
    if not hasattr(os, "fork"):
        return solver(*args, **kwargs)
    future: Future[_Found] = Future()

    def work() -> None:
        try:
            future.set_result(solver(*args, **kwargs))
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while not future.done():
        wait([future], timeout=0.1)
    thread.join()
    return future.result()
