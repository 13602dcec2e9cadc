from enum import IntEnum

from agerep._types import Bytes, Floats, Indices

class Form(IntEnum):
    WHOLE = 0
    POINT = 1
    POINT_OR_THOUSANDS = 2
    COMMA = 3
    COMMA_OR_THOUSANDS = 4
    EMPTY = 5
    OTHER = 6

def split(
    data: bytes,
    mark: int,
    longest: int,
    text: Bytes,
    bounds: Indices,
    firsts: Indices,
    lines: Indices,
) -> tuple[int, int]: ...
def numbers(text: Bytes, starts: Indices, ends: Indices, forms: Bytes, out: Floats) -> None: ...
def factorise(
    text: Bytes, starts: Indices, ends: Indices, salt: int, codes: Indices, firsts: Indices
) -> int: ...
def count_bytes(data: bytes, mark: int) -> tuple[int, int]: ...
def locate(
    bounds: Indices, firsts: Indices, position: int, starts: Indices, ends: Indices
) -> None: ...
