from agerep._types import Floats, Indices

def optimal_rectangle(
    start: int,
    stop: int,
    records: tuple[Floats, Floats, Indices],
    costs: tuple[Floats, Floats],
    per: int,
    out: Floats,
) -> None: ...
