from agerep._types import Floats, Indices

def virtual_ages(
    gaps: Floats, numbers: Indices, factor: float, whole: bool, out: Floats
) -> None: ...
