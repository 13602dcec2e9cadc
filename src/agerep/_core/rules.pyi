from enum import IntEnum

from agerep._types import EncodedSurvivals, Floats

class Rule(IntEnum):
    BLOCK = 0
    MINIMAL_REPAIR = 1
    ONE_CYCLE = 2

def optimum(
    start: int,
    stop: int,
    encoded: EncodedSurvivals,
    rule: Rule,
    preventive: Floats,
    failure: Floats,
    out: Floats,
) -> None: ...
