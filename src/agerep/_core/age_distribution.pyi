from agerep._types import EncodedLives, Floats

def optimal_age(
    start: int,
    stop: int,
    encoded: EncodedLives,
    preventive: Floats,
    failure: Floats,
    discount: Floats,
    out: Floats,
) -> None: ...
def cost_rate(
    start: int,
    stop: int,
    encoded: EncodedLives,
    preventive: Floats,
    failure: Floats,
    discount: Floats,
    ages: Floats,
    out: Floats,
) -> None: ...
def near_optimal(
    start: int,
    stop: int,
    encoded: EncodedLives,
    preventive: Floats,
    failure: Floats,
    discount: Floats,
    within: float,
    out: Floats,
) -> None: ...
