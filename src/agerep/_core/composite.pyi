from agerep._types import EncodedCurves, Floats

def optimal_composite(
    start: int,
    stop: int,
    encoded: list[EncodedCurves],
    slopes: Floats,
    weights: Floats,
    costs: tuple[Floats, Floats],
    by_hypercubes: bool,
    ages: Floats,
    out: Floats,
) -> None: ...
def project_ages(start: int, stop: int, ages: Floats, slopes: Floats, out: Floats) -> None: ...
