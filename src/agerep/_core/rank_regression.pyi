from agerep._core.life import Kind
from agerep._types import Floats

def moments(start: int, stop: int, table: Floats, kind: Kind, out: Floats) -> None: ...
