from agerep._types import Bytes, Floats, Indices, Shorts

def solve(
    offsets: Indices,
    following: Indices,
    risks: Floats,
    costs: Floats,
    visit_cost: float,
    out: Floats,
) -> None: ...
def follow(
    offsets: Indices,
    following: Indices,
    starts: Indices,
    ageing: Bytes,
    values: Floats,
    costs: Floats,
    visit_cost: float,
    lives: Shorts,
    first: Bytes,
    visits: Floats,
    out: Floats,
) -> float: ...
