"""The errors and the warning that agerep raises."""

import sys
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """An argument or a file is not valid. The message names the place and the value."""

    __module__ = "agerep"


class FitError(RuntimeError):
    """The records are valid but have no finite estimate. The message gives the reason."""

    __module__ = "agerep"


class AgerepWarning(UserWarning):
    """There is an answer, and a reason to doubt it. Results keep the text in ``.warnings``."""

    __module__ = "agerep"


def warn(messages: Iterable[str]) -> None:
    """Issue warnings against the first line outside agerep."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("agerep."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, AgerepWarning, stacklevel=level)
