"""Legal numbers at the ends of the floating-point range give an answer or one of our errors."""

import contextlib

import numpy as np
import pytest
from scipy import stats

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


def censored(x):
    return lifetime.Lifetimes(x, failed=np.arange(len(x)) % 3 < 2)


def weibull(x):
    return lifetime.Weibull(0.5 + 4 * x.min() / x.max(), x[0])


def scale(x, y):
    return multiscale.CombinedScale([1, x[0] / y[0]], weibull(x))


#: Each gives numbers that no unit of age or of money can change.
PURE_NUMBERS = {
    "kaplan_meier": lambda x, y, costs: lifetime.kaplan_meier(censored(x)).bounds(x),
    "smoothing": lambda x, y, costs: lifetime.kaplan_meier(x).smoothed_density(x) * x,
    "nelson_aalen": lambda x, y, costs: lifetime.nelson_aalen(censored(x)).sf(x),
    "regress": lambda x, y, costs: lifetime.regress(x, y[:, None] / y[0]).coefficients,
    "rank fit": lambda x, y, costs: lifetime.fit(censored(x), method="rank").parameters["shape"],
    "interval": lambda x, y, costs: lifetime.fit(censored(x)).interval("shape"),
    "from_scipy": lambda x, y, costs: lifetime.from_scipy(stats.gamma(3, scale=x[0])).cdf(x),
    "combined": lambda x, y, costs: (
        optimal_age(
            lifetime.Mixture([weibull(x), lifetime.CompetingRisks([weibull(x[::-1])] * 2)], y[:2]),
            costs,
        ).saving
    ),
    "discounted": lambda x, y, costs: optimal_age(weibull(x), costs, discount_rate=1 / x[1]).saving,
    "cost_rate": lambda x, y, costs: age.cost_rate(weibull(x), costs, x) * x[0] / costs.failure,
    "forecast": lambda x, y, costs: (
        age.forecast(weibull(x), costs, age=x[1], current_ages=x, periods=[x[0] / 7]).failures
    ),
    "availability": lambda x, y, costs: (
        age.optimal_availability(weibull(x), Costs(preventive=x[1], failure=x[2])).availability
    ),
    "block": lambda x, y, costs: age.optimal_block(weibull(x), costs).saving,
    "ratio_ranges": lambda x, y, costs: age.ratio_ranges(censored(x)).ages / x[0],
    "time on test": lambda x, y, costs: age.total_time_on_test(censored(x)).time_on_test,
    "project": lambda x, y, costs: multiscale.project(x, y / y[0]) / x,
    "group_paths": lambda x, y, costs: (
        multiscale.optimal_composite(*multiscale.group_paths(x, y, paths=2), costs).saving
    ),
    "region_cost": lambda x, y, costs: (
        multiscale.region_cost(x, y, costs, multiscale.Rectangle([x[0], y[1]]), per="x")
        * x[0]
        / costs.failure
    ),
    "are_nested": lambda x, y, costs: multiscale.are_nested(
        [multiscale.Rectangle([x[i], y[i]]) for i in range(2)]
    ),
    **{
        f"fit_scale, {method}": lambda x, y, costs, method=method: (
            multiscale.fit_scale(x, y, method=method, costs=costs).contributions
        )
        for method in ("mle", "min-cv", "r-squared")
    },
    "fleet limits": lambda x, y, costs: (
        multiscale.optimal_fleet_limits(scale(x, y), y / x, costs).saving
    ),
    "fleet_cost_rate": lambda x, y, costs: (
        multiscale.fleet_cost_rate(scale(x, y), y / x, costs, [x[1], y[1]]) * x[0] / costs.failure
    ),
    "from records": lambda x, y, costs: multiscale.limits_from_records(x, y, costs=costs).saving,
    "compare_scales": lambda x, y, costs: multiscale.compare_scales(x, y, costs, folds=2).saving,
}


@pytest.mark.parametrize("name", PURE_NUMBERS)
def test_wild_records_give_one_answer_in_any_unit(rng, name):
    def outcome(x, y, preventive, failure):
        try:
            found = PURE_NUMBERS[name](x, y, Costs(preventive=preventive, failure=failure))
        except (InputError, FitError):
            return []
        assert not np.isnan(found).any()
        return np.ravel(found).tolist()

    answered = 0
    for spread in [1e-6, 0.3, 1, 3, 10] * (1 if name == "compare_scales" else 4):
        (x, y), ratio = rng.lognormal(0, spread, (2, rng.integers(6, 13))), rng.lognormal(-2, 4)
        # Powers of 2, so that the records are the same to the bit.
        first, second, money = 2.0 ** rng.integers(-100, 100, 3)
        plain, scaled = (
            outcome(x, y, ratio, 1),
            outcome(x * first, y * second, ratio * money, money),
        )
        assert scaled == pytest.approx(plain, rel=1e-4, abs=1e-6), (spread, first, second)
        answered += bool(plain)
    assert answered


def test_a_remaining_life_whose_hazard_overflows():
    life = lifetime.Weibull(47761014687203.516, 1.0000000000001373e-300)
    assert 0 <= lifetime.Remaining(life, 1.0000000000000637e-300).mean() < 1e-312
