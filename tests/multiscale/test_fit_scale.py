import pickle

import numpy as np
import pandas as pd
import pytest
from samples import close, printed
from scipy import stats

from agerep import AgerepWarning, Costs, FitError, InputError, Lifetimes, optimal_age
from agerep.lifetime import CompetingRisks, Lognormal, Mixture, Weibull, fit
from agerep.multiscale import CombinedScale, fit_scale, limits_from_records

COSTS = Costs(preventive=1, failure=5)
METHODS = ["mle", "min-cv", "best-cost", "r-squared", "rank"]
# The straightest plot is only the most Weibull-like, which says little about the weight.
RECOVERING = ["mle", "min-cv", "best-cost", "rank"]


def fleet(rng, n, weights=(1, 2), watched=np.inf, form="linear"):
    rays = np.column_stack([np.ones(n), rng.lognormal(-0.5, 1, (n, len(weights) - 1))])
    speeds = rays @ weights if form == "linear" else (rays**weights).prod(axis=1)
    lives, ends = 100 * rng.weibull(4, n) / speeds, watched * rng.random(n)
    return (rays * np.minimum(lives, ends)[:, None]).T, lives <= ends


@pytest.mark.parametrize("method", ["mle", "rank"])
def test_the_weight_is_recovered_with_most_units_running(rng, method):
    scales, failed = fleet(rng, 4000, watched=30)
    found = fit_scale(*scales, failed=failed, method=method)
    low, high = found.interval(level=0.99)
    assert failed.mean() < 0.25
    assert 1.4 < low < min(2, found.weights[1]) <= max(2, found.weights[1]) < high < 2.9


@pytest.mark.parametrize("method", RECOVERING)
@pytest.mark.parametrize(
    ("weights", "form"), [((1, 2, 0.5), "linear"), ((0.3, 0.7), "multiplicative")]
)
def test_every_method_and_form(rng, method, weights, form):
    scales, _ = fleet(rng, 1500, weights, form=form)
    found = fit_scale(*scales, method=method, form=form, costs=COSTS)
    assert found.weights == close(weights, 0.25 if method in ("mle", "min-cv", "rank") else 0.6)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("weights", [(1, 2), (1, 2, 0.5)])
def test_the_interval_is_where_the_likelihood_has_fallen(rng, weights):
    scales, _ = fleet(rng, 80, weights)

    def height(w):
        ages = np.dot(w, scales)
        return fit(ages).log_likelihood + np.log(ages).sum()

    found = fit_scale(*scales)
    for end in found.interval():
        others = [[w] for w in np.linspace(0, 2, 800)] if weights[2:] else [[]]
        drop = height(found.weights) - max(height([1, end, *rest]) for rest in others)
        assert drop == close(stats.chi2.ppf(0.95, 1) / 2, 1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_units_change_nothing(rng, method):
    (x, y), _ = fleet(rng, 40)
    plain = fit_scale(x, y, method=method, costs=COSTS)
    other = fit_scale(x * 1e-6, y * 1e9, method=method, costs=COSTS)
    assert other.weights[1] * 1e15 == close(plain.weights[1], 1e-6)


def test_minimum_cv_edge_cases(rng):
    x = rng.uniform(9, 11, 50)
    wider = (x - 8) * rng.uniform(0.95, 1.05, 50)
    assert fit_scale(x, wider, method="min-cv").weights.tolist() == [1, 0]
    assert fit_scale(wider, x, method="min-cv").weights.tolist() == [0, 1]


def test_r_squared_beats_a_grid(rng):
    scales, _ = fleet(rng, 30, (1, 2, 0.5))
    best = fit(rng.dirichlet([0.5] * 3, 5000) @ scales, method="rank").r_squared.max()
    assert fit_scale(*scales, method="r-squared").r_squared >= best


def test_best_cost_beats_a_grid(rng):
    (x, y), _ = fleet(rng, 25)
    grid = np.linspace(0, 1, 3001)[:, None]
    found = fit_scale(x, y, method="best-cost", costs=COSTS)
    best = optimal_age((1 - grid) * x + grid * y, COSTS).saving.max()
    assert optimal_age(found.life, COSTS).saving >= best - 1e-9


@pytest.mark.parametrize("method", RECOVERING)
def test_zero_usage(rng, method):
    (x, y), _ = fleet(rng, 300)
    x[0], y[0], x[1], y[1] = x[0] + 2 * y[0], 0, 0, x[1] / 2 + y[1]
    assert fit_scale(x, y, method=method, costs=COSTS).weights[1] == close(2, 0.7)


def test_from_records_to_limits(rng):
    (x, y), failed = fleet(rng, 400, watched=60)
    x[0], y[0], failed[0], y[1], failed[1] = 0, 0, False, 0, False
    policy = limits_from_records(x, y, costs=COSTS, failed=failed)
    assert np.isfinite(policy.limits).all()
    assert policy.saving_over_single > 0.1
    assert policy.to_dict()["scale"]["life"]["family"] == "weibull"


def test_device_d(field):
    table = field("device_d")
    failed = table.filter(like="cause").any(axis=1)
    scale = fit_scale(table["weeks"], table["cycles"], failed=failed)
    assert (scale.weights.tolist(), scale.life.shape) == ([0, 1], printed("0.72"))
    assert scale.interval()[1] == np.inf
    with pytest.warns(AgerepWarning, match="no clear wear-out"):
        policy = limits_from_records(table["weeks"], table["cycles"], costs=COSTS, failed=failed)
    assert policy.limits == (np.inf, np.inf)


@pytest.mark.parametrize("method", METHODS)
def test_proportional_scales(method):
    x = np.array([3, 5, 8, 9.1])
    with pytest.raises(FitError, match="y = 1609.3·x, so they cannot be told apart"):
        fit_scale(x, 1609.344 * x, method=method, costs=COSTS)


def test_mistakes():
    x, y = [1, 2, 3, 4], [4, 1, 2, 2]
    with pytest.raises(InputError, match="running units"):
        fit_scale(x, y, failed=[1, 1, 1, 0], method="min-cv")
    with pytest.raises(InputError, match="needs costs"):
        fit_scale(x, y, method="best-cost")
    with pytest.raises(InputError, match=r"\[4\] is 0.0: that unit failed"):
        fit_scale([*x, 0], [*y, 0])
    with pytest.raises(FitError, match="at least 3 failures"):
        fit_scale(x, y, failed=[1, 0, 0, 0])


@pytest.mark.parametrize(
    "life",
    [
        Weibull(3, 10),
        Lognormal(2, 0.3),
        [4, 9],
        Lifetimes([4, 9]),
        stats.gamma(5, scale=2),
        Mixture([Weibull(3, 10), Lognormal(2, 0.3)], [1, 2]),
        CompetingRisks([Weibull(3, 10), Weibull(1, 90)]),
    ],
)
def test_the_life_is_rescaled_with_the_weights(life):
    scale = CombinedScale([2, 1], life)
    assert scale.weights.tolist() == [1, 0.5]
    assert optimal_age(scale.life, COSTS).age == close(optimal_age(life, COSTS).age / 2)


def test_a_rescaled_fit_keeps_its_doubts():
    young = fit(Lifetimes([3, 5, 6, 8], failed=[1, 1, 1, 0], count=[1, 1, 1, 150]))
    doubts = optimal_age(young, COSTS).warnings
    assert len(doubts) == 2
    assert optimal_age(CombinedScale([20, 1], young).life, COSTS).warnings == doubts


def test_a_column_serves_as_a_life():
    column, listed = (CombinedScale([1, 1], life) for life in (pd.Series([4, 9]), [4, 9]))
    assert column == listed
    assert column.to_dict()["life"]["time"] == [4, 9]


@pytest.mark.parametrize("x", [[1, 2, 3, 4], [5, 5, 5, 5]])
def test_failures_all_at_one_combined_age(x):
    with pytest.raises(FitError, match="no finite shape"):
        fit_scale(x, [4, 3, 2, 1])


def test_a_scale_that_is_the_sum_of_two_others(rng):
    (x, y), _ = fleet(rng, 20)
    with pytest.raises(FitError, match="a combination of the others"):
        fit_scale(x, y, x + y)
