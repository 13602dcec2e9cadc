from agerep._types import Columns, EncodedCurves, Floats, Indices

def kaplan_meier(
    start: int, stop: int, columns: Columns, steps: Floats, size: Indices, ends: Floats
) -> None: ...
def steps_taken(
    start: int, stop: int, encoded: EncodedCurves, ages: Floats, out: Indices
) -> None: ...
