"""Doubts about whether a file, or a flag, means what it was taken to."""

import warnings

from agerep._errors import AgerepWarning


class ReadingWarning(AgerepWarning):
    """No result keeps these, so the command collects them."""


def warn(message: str) -> None:
    """Issue one."""
    warnings.warn(message, ReadingWarning, stacklevel=2)
