from enum import IntEnum

from agerep._types import EncodedLives, Floats

class Function(IntEnum):
    SF = 0
    CDF = 1
    PDF = 2
    HAZARD = 3
    CUMULATIVE_HAZARD = 4
    PPF = 5
    AGE_AT = 6
    RESTRICTED_MEAN = 7
    RESIDUAL_MEAN = 8

def evaluate(
    start: int, stop: int, encoded: EncodedLives, function: Function, x: Floats, out: Floats
) -> None: ...
