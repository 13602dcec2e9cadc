from agerep._types import Floats

def price(
    start: int,
    stop: int,
    edges: Floats,
    cells: Floats,
    draws: Floats,
    preventive: float,
    failure: float,
    chosen: int,
    out: Floats,
) -> None: ...
