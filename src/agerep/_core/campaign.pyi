from typing import Any

from agerep._types import Bytes, EncodedSurvivals, Floats

class Service:
    room: int
    def __init__(
        self, settings: tuple[Any, ...], ages: Floats, failed: Bytes, key: int, capacity: int
    ) -> None: ...
    def estimate(self) -> float: ...
    def issue(self, number: int) -> tuple[float, float, float]: ...
    def learn(
        self, age: float, failed: bool, limit: float, centre: float, width: float
    ) -> None: ...

def simulate(
    start: int,
    stop: int,
    survivals: EncodedSurvivals,
    settings: tuple[Any, ...],
    pilot_size: int,
    key: int,
    out: Floats,
) -> None: ...
