"""Names for the array types that recur."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Shape: TypeAlias = tuple[int, ...]

Shorts: TypeAlias = NDArray[np.int16]
Bytes: TypeAlias = NDArray[np.uint8]

#: A float for one problem, and an array for a batch.
Values: TypeAlias = float | Floats
Truths: TypeAlias = bool | Flags
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"

# What the kernels take; see sample, life, curve, survival and fitting in _core.
Columns: TypeAlias = tuple[Floats, Bytes | None, Floats | None, Floats | None, Floats | None]
EncodedLives: TypeAlias = tuple[Indices, Floats, Floats, Indices]
EncodedCurves: TypeAlias = tuple[Floats, Floats, Indices, Indices]
EncodedSurvivals: TypeAlias = tuple[EncodedLives, None] | tuple[None, EncodedCurves]
EncodedModels: TypeAlias = tuple[Columns, Indices, int, int, Floats | None, Floats, Floats | None]
