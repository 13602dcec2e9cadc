from agerep._types import Floats, Indices

def smooth(
    start: int,
    stop: int,
    time: Floats,
    jumps: Floats,
    walls: Floats,
    rows: Indices,
    ages: Floats,
    bandwidths: Floats,
    out: Floats,
) -> None: ...
