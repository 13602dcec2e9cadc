"""Checks on records in several scales."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._types import Flags, Floats
from agerep.multiscale._regions import scale_names

MOST_SCALES = 8


def checked_usage(scales: Sequence[ArrayLike], failed: ArrayLike | None) -> tuple[Floats, Flags]:
    """One sample's ages [unit, scale], and which units failed."""
    if not 2 <= len(scales) <= MOST_SCALES:
        raise InputError(f"give 2 to {MOST_SCALES} scales, one argument each, not {len(scales)}")
    columns = []
    for name, scale in zip(scale_names(len(scales)), scales, strict=True):
        columns.append(check.vector(name, scale, check.NON_NEGATIVE))
        check.same_length(name, columns[-1].shape, "x", columns[0].shape)
        if not columns[-1].any():
            raise InputError(f"{name} is 0 throughout: some unit must have used it")
    seen = np.ones(len(columns[0]), bool) if failed is None else check.flags("failed", failed)
    if seen.shape != columns[0].shape:
        raise InputError(f"failed has shape {seen.shape} but x has length {len(columns[0])}")
    return np.stack(columns, axis=-1), seen
