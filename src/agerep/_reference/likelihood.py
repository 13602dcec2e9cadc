"""The likelihood of any records, straight from SciPy's densities and survival functions."""

from typing import Any

import numpy as np
from scipy import stats

from agerep._types import Floats


def frozen(family: str, *parameters: Any) -> Any:
    """SciPy's twin of a family, from our parameters in our order."""
    if family == "exponential":
        return stats.expon(scale=parameters[0])
    if family == "lognormal":
        return stats.lognorm(parameters[1], scale=np.exp(parameters[0]))
    name = {"weibull": "weibull_min", "loglogistic": "fisk"}.get(family, family)
    return getattr(stats, name)(parameters[0], scale=parameters[1])


def log_likelihood(
    life: Any, lower: Floats, upper: Floats, entry: Floats, count: Floats, factor: Any = 1.0
) -> float:
    """Each failure is in (lower, upper], or at both if equal. `factor` is on the hazard."""
    exact = factor * life.pdf(lower) * life.sf(lower) ** (factor - 1)
    between = life.sf(lower) ** factor - life.sf(upper) ** factor
    chance = np.where(lower == upper, exact, between) / life.sf(entry) ** factor
    return float(count @ np.log(chance))
