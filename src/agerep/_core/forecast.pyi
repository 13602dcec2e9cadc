from agerep._types import EncodedSurvivals, Floats

def forecast(
    start: int,
    stop: int,
    encoded: EncodedSurvivals,
    limits: Floats,
    ages: Floats,
    times: Floats,
    out: Floats,
) -> None: ...
