"""Legal numbers at the ends of the floating-point range give an answer or one of our errors."""

import contextlib

import pytest

from agerep import Costs, FitError, InputError, age, lifetime, multiscale, optimal_age

SIZES = [0, 5e-324, 1e-310, 1e-300, 1e-150, 1, 3, 1e150, 1e300, 1.7e308]
CALLS = {
    "records": lambda x, y, costs: optimal_age(x, costs),
    "weibull": lambda x, y, costs: optimal_age(lifetime.Weibull(1 + len(y) / 100, x[0]), costs),
    "fit": lambda x, y, costs: lifetime.fit(x),
    "families": lambda x, y, costs: optimal_age(lifetime.compare([*x, *y])[0], costs),
    "mixture": lambda x, y, costs: lifetime.fit([*x, *y, 1, 2, 3], "weibull-mixture"),
    "intervals": lambda x, y, costs: lifetime.turnbull(
        lifetime.Lifetimes.between(x / 2, x / 2 + y / 2)
    ),
    "gamma": lambda x, y, costs: optimal_age(lifetime.Gamma(y[0], x[0]), costs),
    "gompertz": lambda x, y, costs: optimal_age(lifetime.Gompertz(y[0], x[0]), costs),
    "loglogistic": lambda x, y, costs: optimal_age(lifetime.LogLogistic(y[0], x[0]), costs),
    "lognormal": lambda x, y, costs: optimal_age(lifetime.Lognormal(len(x), y[0]), costs),
    "minimal repair": lambda x, y, costs: age.optimal_minimal_repair(x, costs),
    "one cycle": lambda x, y, costs: age.optimal_one_cycle(lifetime.Weibull(y[0], x[0]), costs),
    "uncertainty": lambda x, y, costs: age.uncertainty([*x, *y], costs, replications=20, rng=1),
    "posterior": lambda x, y, costs: age.uncertainty(
        [*x, *y], costs, family="weibull", replications=20, rng=1
    ),
    "rectangle": multiscale.optimal_rectangle,
    "surface": lambda x, y, costs: multiscale.rectangle_costs(x, y, costs, y, x),
    "composite": lambda x, y, costs: multiscale.optimal_composite([x, y], [1, 2], costs),
}


@pytest.mark.parametrize("name", CALLS)
def test_no_nan_and_no_hang(rng, name):
    for _ in range(300):
        x, y = rng.choice(SIZES, (2, rng.integers(1, 4)))
        costs = Costs(preventive=rng.choice(SIZES[3:]), failure=rng.choice(SIZES[3:]))
        with contextlib.suppress(InputError, FitError):
            assert "nan" not in str(CALLS[name](x, y, costs))


def test_overflow_is_explained():
    with pytest.raises(InputError, match="too large for a floating-point number"):
        multiscale.optimal_composite([[1e-310], [1]], [1, 2], Costs.from_ratio(0.5))
