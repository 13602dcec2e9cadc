"""Legal numbers at the ends of the floating-point range give an answer or one of our errors."""

import contextlib

import pytest

from agerep import Costs, FitError, InputError, lifetime, multiscale, optimal_age

SIZES = [0, 5e-324, 1e-310, 1e-300, 1e-150, 1, 3, 1e150, 1e300, 1.7e308]
CALLS = {
    "records": lambda x, y, costs: optimal_age(x, costs),
    "weibull": lambda x, y, costs: optimal_age(lifetime.Weibull(1 + len(y) / 100, x[0]), costs),
    "fit": lambda x, y, costs: lifetime.fit(x),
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
