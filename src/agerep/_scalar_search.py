"""The least of a costly function of one positive number, which may have several dips."""

import math
from collections.abc import Callable

import numpy as np

from agerep._types import Floats


def least_between(
    cost: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """A local minimum, to a relative tolerance."""
    from scipy.optimize import minimize_scalar

    unit = 0.0

    def bounded(u: float) -> float:
        """SciPy's parabolas cannot take inf, and the cap on it must suit any unit of cost."""
        nonlocal unit
        value = cost(low * math.exp(u))
        if not unit and 0 < abs(value) < math.inf:
            unit = math.ldexp(0.5, math.frexp(value)[1])
        return min(value / (unit or 1), 1e150)

    found = minimize_scalar(
        bounded,
        bounds=(0, math.log(high / low)),
        method="bounded",
        options={"xatol": tolerance},
    )
    return low * math.exp(found.x)


def least_on_grid(
    cost: Callable[[float], float], grid: Floats, tolerance: float, dips: int
) -> float:
    """Scan a rising grid, and search around its lowest few dips."""
    values = np.array([math.inf, *map(cost, grid.tolist()), math.inf])
    lows = np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
    found = []
    for i in lows[np.argsort(values[1:-1][lows], kind="stable")[:dips]]:
        low, high = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
        found += [float(grid[i]), least_between(cost, float(low), float(high), tolerance)]
    return min(found, key=cost)
