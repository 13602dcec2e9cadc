from agerep._types import EncodedModels, Floats

def interval(
    start: int,
    stop: int,
    encoded: EncodedModels,
    fitted: Floats,
    variable: int,
    score: float,
    out: Floats,
) -> None: ...
