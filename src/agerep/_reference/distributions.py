"""Age replacement on a distribution, by SciPy's quadrature and root finder."""

import math
from collections.abc import Callable

from scipy.integrate import quad
from scipy.optimize import brentq

Function = Callable[[float], float]


def cost_rate(
    sf: Function, preventive: float, failure: float, age: float, discount: float = 0
) -> float:
    """Frickenstein's equation 1.1, with discounting."""
    length = quad(lambda t: math.exp(-discount * t) * sf(t), 0, age, epsabs=0, epsrel=1e-10)[0]
    planned = math.exp(-discount * age) * sf(age) if age < math.inf else 0
    return (failure * (1 - planned - discount * length) + preventive * planned) / length


def optimal_age(
    sf: Function,
    hazard: Function,
    preventive: float,
    failure: float,
    bracket: tuple[float, float],
    discount: float = 0,
) -> tuple[float, float]:
    """The age in the bracket where the cost stops falling, unless running to failure is cheaper.

    Returns the cost rate and the age.
    """

    def trend(age: float) -> float:
        rate = cost_rate(sf, preventive, failure, age, discount)
        return (failure - preventive) * hazard(age) - discount * preventive - rate

    ages = [math.inf]
    if trend(bracket[0]) < 0 < trend(bracket[1]):
        ages.append(brentq(trend, *bracket, xtol=1e-300, rtol=1e-10))
    return min((cost_rate(sf, preventive, failure, age, discount), age) for age in ages)
