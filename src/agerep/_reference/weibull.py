"""The Weibull likelihood, maximised by a plain search over the shape."""

import math
from collections.abc import Sequence

from scipy.optimize import minimize_scalar


def fit(
    time: Sequence[float], failed: Sequence[bool], entry: Sequence[float], count: Sequence[float]
) -> tuple[float, float, float]:
    """The shape, the scale and the log-likelihood."""
    rows = list(zip(time, failed, entry, count, strict=True))
    failures = sum(c for _, f, _, c in rows if f)

    def best_scale(shape: float) -> float:
        exposure = sum(c * (t**shape - e**shape) for t, _, e, c in rows)
        return math.pow(exposure / failures, 1 / shape)

    def log_likelihood(shape: float) -> float:
        scale, total = best_scale(shape), 0.0
        for t, f, e, c in rows:
            if f:
                total += c * (math.log(shape / scale) + (shape - 1) * math.log(t / scale))
            total -= c * ((t / scale) ** shape - (e / scale) ** shape)
        return total

    search = minimize_scalar(
        lambda k: -log_likelihood(k), bounds=(0.05, 100), method="bounded", options={"xatol": 1e-9}
    )
    shape = float(search.x)
    return shape, best_scale(shape), log_likelihood(shape)
