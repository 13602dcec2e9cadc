from agerep._types import Floats, Indices

def rectangle_costs(
    start: int,
    stop: int,
    records: tuple[Floats, Floats, Indices],
    costs: tuple[Floats, Floats],
    per: int,
    x_limits: Floats,
    y_limits: Floats,
    out: Floats,
) -> None: ...
