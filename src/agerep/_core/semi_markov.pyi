from agerep._types import EncodedLives, Floats

def carry(
    lives: EncodedLives,
    sojourn: EncodedLives | None,
    link: float,
    origin: float,
    edges: Floats,
    series: Floats,
    cuts: Floats,
    times: Floats,
    tolerance: float,
    out: Floats,
) -> None: ...
