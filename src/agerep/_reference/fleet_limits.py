"""Fleet-wide limits as Diaz et al. state them: quadrature, a grid, then a local search."""

from collections.abc import Callable, Sequence

from scipy.integrate import quad
from scipy.optimize import fmin

Function = Callable[[float], float]
Objective = Callable[[Sequence[float]], float]


def unit_cost(
    sf: Function, weight: float, preventive: float, failure: float, per_y: bool
) -> Callable[[float, Sequence[float]], float]:
    """One unit's cost rate, from its usage rate and the two limits (equations 13 to 20)."""

    def cost(rate: float, limits: Sequence[float]) -> float:
        by_x, by_y = 1 + weight * rate, 1 / rate + weight
        age = min(limits[0] * by_x, limits[1] * by_y)
        spent = preventive * sf(age) + failure * (1 - sf(age))
        return spent / quad(sf, 0, age)[0] * (by_y if per_y else by_x)

    return cost


def discrete(
    cost: Callable[[float, Sequence[float]], float], rates: Sequence[float], shares: Sequence[float]
) -> Objective:
    """Equations 17 and 18."""
    return lambda limits: sum(p * cost(r, limits) for r, p in zip(rates, shares, strict=True))


def continuous(
    cost: Callable[[float, Sequence[float]], float], pdf: Function, low: float, high: float
) -> Objective:
    """Equations 22 and 23."""

    def total(limits: Sequence[float]) -> float:
        kink = min(max(limits[1] / limits[0], low), high)
        return quad(lambda r: pdf(r) * cost(r, limits), low, high, points=[kink])[0]

    return total


def best_limits(objective: Objective, top: float, nodes: int = 40) -> tuple[float, list[float]]:
    """The least cost and its limits, searched for up to `top`."""
    axis = [top * (i + 1) / nodes for i in range(nodes)]
    start = min(([x, y] for x in axis for y in axis), key=objective)
    found = fmin(objective, start, xtol=1e-7, disp=False).tolist()  # type: ignore[arg-type]
    return objective(found), found
