import numpy as np
import pytest
from samples import close

from agerep import Costs, InputError, Lifetimes, multiscale
from agerep.age import cost_rate
from agerep.multiscale import Hyperbola, Rectangle, Staircase, Triangle, are_nested, region_cost

COSTS = Costs(preventive=1, failure=5)
THESIS = multiscale.optimal_composite([[20], [10], [5]], [0.5, 2, 8], COSTS)
EXTENSIONS = ["conservative", "smooth", "aggressive"]
REGIONS = [
    Rectangle(12, 20),
    Rectangle(np.inf, 20),
    Triangle([1, 0.5], 20),
    Hyperbola([0.3, 0.7], 12),
    *map(THESIS.region, EXTENSIONS),
]


def fleet(rng, n, weight=1):
    rates = rng.lognormal(0, 1, n)
    x = 30 * rng.weibull(4, n) / (1 + weight * rates)
    return x, x * rates


@pytest.mark.parametrize("region", REGIONS, ids=str)
def test_a_unit_falls_due_when_its_time_runs_out(rng, region):
    x, y, rate = rng.uniform(0.1, 12, (3, 300))
    for given, actual in ((None, y / x), (rate, rate)):
        left = region.remaining(x, y, rate=given)
        assert region.is_due(x + left, y + actual * left).all()
        sooner = left * (1 - 1e-6)
        assert (region.is_due(x + sooner, y + actual * sooner) == (left == 0)).all()


def test_by_hand():
    assert Rectangle(10, 100).remaining(2, 60, rate=[0, 4, 20]) == close([8, 8, 2])
    assert Rectangle(np.inf, 100).remaining(2, 0) == np.inf
    assert Rectangle(1, 2, 3).remaining(0, 0, 0, rate=[1, 6]) == close(0.5)
    assert Triangle([1, 2], 10).limits == (10, 5)
    assert not THESIS.region("aggressive").is_due(4.9, 1e9)
    assert THESIS.region("smooth").used(50, 4) == close(1)
    with pytest.raises(InputError, match="no rate yet"):
        Rectangle(1, 1).remaining(0, 0)


def test_extensions_are_nested_lower_sets_through_the_policy(rng):
    axis = np.geomspace(1e-3, 50, 150)
    for m in rng.integers(1, 6, 40):
        slopes = rng.lognormal(0, 1.5, m)
        policy = multiscale.optimal_composite(rng.lognormal(0, 1, (m, 3)), slopes, COSTS)
        regions = [policy.region(extension) for extension in EXTENSIONS]
        assert are_nested(regions)
        for region in regions:
            assert region.used(policy.ages, policy.ages * slopes) == close(np.ones(m))
            used = np.log(region.used(axis[:, None], axis))
            assert min(np.diff(used, axis=0).min(), np.diff(used, axis=1).min()) > -1e-9


def test_nesting():
    assert are_nested(
        [Triangle([1, 1], 2), Rectangle(2, 2), Triangle([1, 1], 4), Rectangle(4, np.inf)]
    )
    assert not are_nested([Rectangle(2, 2), Triangle([1, 1], 3.999)])
    assert not are_nested([Triangle([1, 1], 4), Staircase([[4, 2], [1.999, 4]])])


@pytest.mark.parametrize("per", ["either", "x", "y"])
def test_region_cost_agrees_with_the_rectangle_kernels(rng, per):
    for _ in range(30):
        x, y = rng.integers(0, 8, (2, 12)).astype(float)
        best = multiscale.optimal_rectangle(x, y, COSTS, per=per)
        surface = multiscale.rectangle_costs(x, y, COSTS, range(1, 9), range(1, 9), per=per)
        assert region_cost(x, y, COSTS, best, per=per) == close(best.cost_rate)
        assert best.cost_rate <= surface.min() * (1 + 1e-12)
        for region in (Rectangle(3, 5), lambda s, t: (s < 3) & (t < 5)):
            assert region_cost(x, y, COSTS, region, per=per) == close(surface[2, 4])


def test_a_limit_in_x_on_running_units_is_the_kaplan_meier_cost(rng):
    x, failed = rng.integers(1, 12, 40).astype(float), rng.random(40) < 0.5
    for limit in (3, 7.5, x.max(), np.inf):
        found = region_cost(x, x, COSTS, Rectangle(limit, np.inf), failed=failed, per="x")
        assert found == close(cost_rate(Lifetimes(x, failed=failed), COSTS, limit))


def test_running_units_do_not_bias_the_cost(rng):
    (x, y), ends = fleet(rng, 100_000), rng.uniform(0, 40, 100_000)
    seen, region = np.minimum(ends / x, 1), Triangle([1, 1], 20)
    found = region_cost(x * seen, y * seen, COSTS, region, failed=seen == 1)
    assert found == close(region_cost(x, y, COSTS, region), 0.01)


@pytest.mark.parametrize("watched", [np.inf, 50])
@pytest.mark.parametrize("weight", [0, 1])
def test_the_comparison_sees_whether_y_matters(rng, weight, watched):
    x, y = fleet(rng, 600, weight)
    seen = np.minimum(watched * rng.random(600) / x, 1)
    found = multiscale.compare_scales(x * seen, y * seen, COSTS, failed=seen == 1)
    assert list(found.cost_rates) == ["x", "y", "combined", "rectangle", "composite"]
    assert found.second_scale_pays == (found.best != "x") == bool(weight)


def test_the_comparison_of_proportional_scales(rng):
    x = rng.weibull(3, 30)
    found = multiscale.compare_scales(x, 3 * x, COSTS)
    assert not found.second_scale_pays
    assert "cannot be told apart" in found.skipped["combined"]


def test_grouping_keeps_equal_rates_together():
    x = np.arange(1.0, 9)
    groups = multiscale.group_paths(x, x * [0, 0, 0.1, 0.1, 0.1, 7, 7, 7], paths=6)
    assert [len(path) for path in groups.paths] == [2, 3, 3]
    assert groups.slopes == pytest.approx([0, 0.1, 7], abs=1e-8)


def test_the_comparison_when_all_records_end_at_one_x(rng):
    """Only y ages the part. Each price is that of the same policy, cut at 20, on other units."""
    rates = rng.lognormal(0, 1, 20_000)
    lives = 30 * rng.weibull(4, 20_000) / rates
    x = np.minimum(lives[:800], 20)
    found = multiscale.compare_scales(x, x * rates[:800], COSTS, failed=x < 20)
    for kind, region in found.regions.items():
        used = np.maximum(region.used(lives, lives * rates), lives / 20)
        true = np.where(used < 1, 5, 1).sum() / (lives / np.maximum(used, 1)).sum()
        assert abs(found.cost_rates[kind] - true) < 3 * found.standard_errors[kind]
    assert found.horizon == 20
    assert "records end at 20 in x" in str(found)


def test_hyperbolas_nest_only_with_equal_weights():
    assert are_nested([Hyperbola([0.5, 0.5], 1), Hyperbola([0.5, 0.5], 2)])
    assert not are_nested([Hyperbola([0.5, 0.5], 1), Hyperbola([0.45, 0.55], 2)])


def test_a_smooth_boundary_takes_its_points_in_any_order():
    assert multiscale.SmoothBoundary([[1, 2], [2, 1]]).used([1, 2], [2, 1]) == close([1, 1])
    with pytest.raises(InputError, match="beyond another"):
        multiscale.SmoothBoundary([[1, 2], [3, 3]])


@pytest.mark.parametrize("keeps", [lambda x, y: x + y > 20, lambda x, y: abs(x - 5) > 2])
def test_a_function_must_keep_a_lower_set(keeps):
    with pytest.raises(InputError, match="stay false"):
        region_cost([10, 30], [10, 30], COSTS, keeps)
