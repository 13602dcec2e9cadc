from agerep._types import Columns, Floats, Indices

def turnbull(
    start: int, stop: int, columns: Columns, table: Floats, size: Indices, flags: Floats
) -> None: ...
