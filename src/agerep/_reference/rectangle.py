"""Rectangular policies by Frickenstein's grid search (section VI.C)."""

from collections.abc import Sequence

import numpy as np

from agerep._types import Floats


def cost_rate(
    x: Sequence[float], y: Sequence[float], preventive: float, failure: float, s: float, t: float
) -> float:
    """Equations 6.11 to 6.15, for the rectangle (0, s) × (0, t)."""
    cost = u = v = 0.0
    for xi, yi in zip(x, y, strict=True):
        if xi < s and yi < t:
            cost, u, v = cost + failure, u + xi, v + yi
        elif yi >= t and yi * s >= t * xi:
            cost, u, v = cost + preventive, u + t * xi / yi, v + t
        else:
            cost, u, v = cost + preventive, u + s, v + s * yi / xi
    return cost / max(u, v * sum(x) / sum(y))


def optimal_rectangle(
    x: Sequence[float], y: Sequence[float], preventive: float, failure: float
) -> tuple[float, float, float]:
    """The cost rate and the limits at the best corner of the grid (theorem 6.2)."""
    corners = [(s, t) for s in set(x) - {0} for t in set(y) - {0}]
    return min((cost_rate(x, y, preventive, failure, s, t), s, t) for s, t in corners)


def surface(
    x: Floats, y: Floats, preventive: float, failure: float, x_limits: Floats, y_limits: Floats
) -> Floats:
    """The same costs for a whole grid in vectorised NumPy, a row at a time to stay in cache."""
    out = np.empty((len(x_limits), len(y_limits)))
    share_to_t = np.minimum(y_limits[:, None] / y, 1)
    below_t = y < y_limits[:, None]
    for row, s in zip(out, x_limits, strict=True):
        share = np.minimum(share_to_t, s / x)
        failures = np.count_nonzero(below_t & (x < s), axis=1)
        used = np.maximum(share @ x, share @ y * (x.sum() / y.sum()))
        row[:] = (preventive * len(x) + (failure - preventive) * failures) / used
    return out
