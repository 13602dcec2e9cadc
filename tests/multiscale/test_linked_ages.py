from itertools import product

import numpy as np
import pytest
from samples import close, printed, tied_costs, tied_times

from agerep import AgerepWarning, Costs, Lifetimes
from agerep.age import cost_rate
from agerep.lifetime import Lognormal, Mixture, Weibull, fit
from agerep.multiscale import optimal_composite, project


def sensible(ages, rays):
    """By the definition: no path's limit lies beyond another's in every scale."""
    points = ages[..., None] * rays
    beyond = points[..., :, None, :] > points[..., None, :, :] * (1 + 1e-9)
    return ~beyond.all(axis=-1).any(axis=(-1, -2))


def cheapest(paths, rays, costs, axes):
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    prices = np.ix_(
        *(cost_rate(p, costs, a * (1 - 1e-13)) for p, a in zip(paths, axes, strict=True))
    )
    return sum(prices)[sensible(grid, rays)].min() / len(paths)


@pytest.mark.parametrize("scales", [3, 4])
def test_many_scales_equal_brute_force(rng, scales):
    options = np.array(list(product([0.5, 1, 1.5, 3], repeat=scales - 1)))
    for _ in range(60):
        slopes, costs = rng.choice(options, 3, replace=False), tied_costs(rng)
        rays, times = np.insert(slopes, 0, 1, axis=1), [tied_times(rng, 3) for _ in slopes]
        paths = [Lifetimes(t, failed=rng.random(len(t)) < 0.8) for t in times]
        found = optimal_composite(paths, slopes, costs, weights=[1, 1, 1])
        marks = np.vstack([t[:, None] * ray for t, ray in zip(times, rays, strict=True)])
        axes = [np.unique([*(marks / ray).flat, np.inf]) for ray in rays]
        assert found.cost_rate == close(cheapest(paths, rays, costs, axes))
        assert sensible(found.ages, rays)
        assert project(found.ages, slopes) == close(found.ages)


def test_a_scale_that_adds_nothing_gives_the_chain_method(rng):
    slopes = np.array([0.5, 1, 2, 3, 8])
    paths = [rng.uniform(0.3, 2) * rng.weibull(3, 60) for _ in slopes]
    costs = Costs.from_ratio([0.1, 0.5])
    two, three = (optimal_composite(paths, s, costs) for s in (slopes, np.c_[slopes, 7 * slopes]))
    assert three.cost_rate == close(two.cost_rate)
    assert three.failure_probability == close(two.failure_probability, 1e-9)


def test_the_thesis_model():
    paths = [Weibull(2, scale) for scale in (40 / 21, 10 / 7, 1)]
    found = optimal_composite(paths, [1, 2, 5], Costs.from_ratio(0.5))
    assert [*found.ages, found.cost_rate] == list(
        map(printed, ["1.4056", "1.0542", "0.7379", "1.0946"])
    )


def test_distributions_where_the_constraints_bind(rng):
    makers = [
        lambda s: Weibull(rng.uniform(0.8, 8), s),
        lambda s: Lognormal(np.log(s), 0.4),
        lambda s: Mixture([Weibull(9, 0.3 * s), Weibull(9, s)], [1, 4]),
        lambda s: s * rng.weibull(3, 6),
    ]
    for _ in range(30):
        slopes, costs = rng.lognormal(0, 0.5, 3), Costs.from_ratio(rng.uniform(0.05, 0.6))
        paths = [rng.choice(makers)(rng.lognormal(0, 0.5)) for _ in slopes]
        found, rays = optimal_composite(paths, slopes, costs), np.c_[np.ones(3), slopes]
        assert sensible(found.ages, rays)
        wide = [np.append(np.geomspace(0.05, 8, 50), np.inf)] * 3
        near = found.ages[:, None] * (1 + 1e-3 * np.arange(-3, 4))
        for axes in (wide, near):
            assert found.cost_rate <= cheapest(paths, rays, costs, axes) * (1 + 1e-9)


@pytest.mark.parametrize("estimate", [fit, lambda records: records])
def test_an_age_beyond_a_path_s_records_is_a_doubt(estimate):
    young = estimate(Lifetimes([3, 5, 6, 8], failed=[1, 1, 1, 0], count=[1, 1, 1, 150]))
    with pytest.warns(AgerepWarning, match=r"paths\[1\]: .* beyond the oldest record"):
        optimal_composite([Weibull(3, 100), young], [1, 2], Costs.from_ratio(0.3))


def test_a_path_with_no_fit_blanks_its_whole_row():
    paths = [fit([[1, 2, 3], [2, 2, 2]]), Weibull(3, 9)]
    found = optimal_composite(paths, [1, 2], Costs.from_ratio(0.3))
    table = np.column_stack([found.ages, found.cost_rate, found.failure_probability])
    assert np.isfinite(table[0]).all()
    assert np.isnan(table[1]).all()
