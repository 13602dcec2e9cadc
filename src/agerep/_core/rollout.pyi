from agerep._types import Bytes, Floats, Shorts

def make_rule(risks: Floats, costs: Floats, chances: Floats, price: float, rule: Bytes) -> None: ...
def run_rule(
    rule: Bytes | None,
    first: Bytes,
    costs: Floats,
    visit_cost: float,
    lives: Shorts,
    visits: Floats,
    out: Floats,
) -> None: ...
