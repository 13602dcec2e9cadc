from agerep._types import Floats

INSTRUCTIONS: str

def log_and_exp(x: Floats, out: Floats) -> None: ...
