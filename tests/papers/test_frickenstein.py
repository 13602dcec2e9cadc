"""The thesis's worked examples, recomputed independently of this library."""

import numpy as np
import pytest
from samples import close, printed

from agerep import Costs, datasets, multiscale, optimal_age

METAL = datasets.load("metal_fatigue")
SHARES = [0.95, 0.8, 0.6, 0.4, 0.2, 0.05]
SLOPES = np.array([1 / 19, 1 / 4, 2 / 3, 3 / 2, 4, 19])
PATHS = [METAL["low_cycles"][METAL["low_load_share"] == share] for share in SHARES]


@pytest.mark.parametrize("r", [0.25, 0.5, 1, 10])
def test_traction_motors(r):
    motors = datasets.load("traction_motors")
    assert optimal_age(motors["days"], Costs.from_ratio(r)).age == 1200
    assert optimal_age(motors["miles"], Costs.from_ratio(r)).age == 57304


def test_jet_engines_in_each_scale():
    engines = datasets.load("jet_engines")
    assert optimal_age(engines["hours"], Costs.from_ratio(0.5)).age == 4932
    assert optimal_age(engines["landings"], Costs.from_ratio(0.5)).age == 1152


def test_metal_paths_alone_are_not_a_lower_set():
    alone = optimal_age(np.array(PATHS), Costs.from_ratio(0.5)).age
    assert alone.tolist() == [23580, 10300, 5700, 3200, 1000, 275]
    assert multiscale.project(alone, SLOPES) == close([23580, 10300, 5700, 8000 / 3, 1000, 275])


@pytest.mark.parametrize("method", ["chain", "hypercube"])
@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [3, 5, 0, 4, 1, 2]])
@pytest.mark.parametrize(
    ("r", "second", "cost"),
    [
        (0.5, 10300, "4.43858202711e-4"),
        (0.75, 15200, "6.6478593401e-4"),
        (1, 15200, "8.8559987326e-4"),
    ],
)
def test_metal_composite(method, order, r, second, cost):
    paths = [PATHS[i] for i in order]
    policy = multiscale.optimal_composite(paths, SLOPES[order], Costs.from_ratio(r), method=method)
    assert policy.ages == close(np.array([23580, second, 5700, 8000 / 3, 1000, 275])[order])
    assert policy.cost_rate == printed(cost)


@pytest.mark.parametrize(
    ("name", "r", "limits", "cost", "failures"),
    [
        ("jet_engines", 1, (4932, 2426), "3.2129619491e-4", 5 / 21),
        ("jet_engines", 0.5, (3227, 1550), "1.8452718791e-4", 0),
        ("jet_engines", 0.1, (3227, 1550), "3.6905437581e-5", 0),
        ("automobile", 1, (330, 10300), "7.7965900837e-3", 11 / 19),
        ("automobile", 0.5, (368, 8000), "5.0752315216e-3", 8 / 19),
        ("automobile", 0.1, (68, 8400), "2.1420547434e-3", 1 / 19),
    ],
)
def test_table_6_1(name, r, limits, cost, failures):
    x, y = datasets.load(name).values()
    policy = multiscale.optimal_rectangle(x, y, Costs.from_ratio(r))
    assert policy.limits == limits
    assert policy.cost_rate == printed(cost)
    assert policy.failure_probability == close(failures)
    assert multiscale.rectangle_costs(x, y, Costs.from_ratio(r), x, y).min() == printed(cost)


LOW, HIGH = METAL["low_cycles"], METAL["high_cycles"]


@pytest.mark.parametrize(
    ("r", "age"),
    [(0.1, "3396.13"), (0.59, "3396.13"), (0.6, "3801.09"), (0.7, "3801.09"), (0.71, "3983.50")],
)
def test_minimum_cv(r, age):
    scale = multiscale.fit_scale(LOW, HIGH, method="min-cv")
    total = scale.weights.sum()
    assert scale.weights[1] / total == printed("0.87132")
    assert optimal_age(scale.life, Costs.from_ratio(r)).age / total == printed(age)


def test_ideal_scale():
    scale = multiscale.fit_scale(LOW, HIGH)
    found = [scale.weights[1], scale.life.shape, scale.life.scale]
    assert found == [printed("6.60908"), printed("5.604346"), printed("44311.50")]
    assert not scale.warnings
    assert 6 < multiscale.fit_scale(LOW, HIGH, method="rank").weights[1] < 7.3


def test_ideal_scales_do_not_agree_on_the_policy():
    ages, costs = LOW + 6.7 * HIGH, Costs.from_ratio(0.5)
    assert optimal_age(ages, costs).age == close(26125)
    assert optimal_age(ages**2, costs).age == close(40760**2)


def test_nesting():
    assert multiscale.are_nested(
        multiscale.optimal_composite(PATHS, SLOPES, Costs.from_ratio([0.5, 0.75, 1]))
    )
    triangles = []
    for costs in map(Costs.from_ratio, (0.125, 0.25, 0.5)):
        scale = multiscale.fit_scale(
            *datasets.load("automobile").values(), method="best-cost", costs=costs
        )
        triangles.append(scale.region(optimal_age(scale.life, costs).age))
    assert not multiscale.are_nested(triangles)
