import pickle

import numpy as np
import pytest
from samples import UNITS, close
from scipy import stats

from agerep import AgerepWarning, Costs, InputError, optimal_age
from agerep._reference.condition_paths import cycles, simulate
from agerep.condition import (
    HazardModel,
    MarkovProcess,
    SemiMarkovProcess,
    evaluate,
    optimal_continuous,
    optimal_periodic,
)
from agerep.lifetime import Exponential, Gamma, LogLogistic, Lognormal, Mixture, Weibull

COSTS, LINK = Costs(preventive=1, failure=8), [1, 2, 1.5, 8, 30, 90]
RATES = np.diag([2.0] * 5, 1) + np.diag([0.4] * 4, 2) + np.diag([1.0] * 5, -1)
RECOVERING = MarkovProcess(RATES - np.diag(RATES.sum(axis=1)))
STAYS = [
    Weibull(0.6, 0.3),
    Lognormal(-2, 0.05),
    stats.uniform(0.05, 0.3),
    Gamma(3, 0.1),
    Exponential(0.2),
]
MODELS = {
    "recoveries": HazardModel(Weibull(2.3, 2), LINK, RECOVERING),
    "falling": HazardModel(Weibull(0.6, 30), LINK, RECOVERING),
    "humped": HazardModel(Lognormal(0.5, 0.9), LINK, RECOVERING),
    "semi-Markov": HazardModel(Weibull(1.7, 2), sorted(LINK), SemiMarkovProcess(STAYS)),
}


def agrees(policy, paths):
    ends = [age for own in policy.windows for window in own for age in window if age < np.inf]
    checks = (
        policy.interval * np.arange(1, paths[2].max() / policy.interval)
        if policy.interval
        else ends
    )
    length, failed = cycles(paths, policy.replace_now, list(checks), not policy.interval)
    for seen, value in ((length, policy.cycle_length), (failed, policy.failure_probability)):
        assert abs(seen.mean() - value) < 4 * stats.sem(seen)


@pytest.mark.parametrize("name", MODELS)
def test_against_simulation(rng, name):
    model = MODELS[name]
    paths = simulate(model, 20_000, rng)
    for interval in [None] if name == "semi-Markov" else [None, 0.25]:
        if interval:
            best = optimal_periodic(model, COSTS, interval=interval)
        else:
            best = optimal_continuous(model, COSTS)
        agrees(best, paths)
        agrees(evaluate(model, COSTS, [0.9, 0.3, np.inf, 0.7, 0.9, 0], interval=interval), paths)
        for _ in range(5):
            near = np.minimum(best.ages, 50) * rng.uniform(0.9, 1.1, 6)
            other = evaluate(model, COSTS, near, interval=interval)
            assert other.cost_rate >= best.cost_rate * (1 - 1e-7)
    assert stats.kstest(paths[2], model.lifetime().cdf).pvalue > 1e-3
    later = simulate(model, 20_000, rng, 0.4, 2)[2] - 0.4
    life = model.remaining_life(0.4, 2)
    assert stats.kstest(later, life.cdf).pvalue > 1e-3
    assert model.mean_remaining_life([0.4, 0.9], 2)[0] == close(life.mean(), 1e-6)
    assert model.failure_risk(0.4, 2, 0.3) == close(life.cdf(0.3), 1e-7)


@pytest.mark.parametrize("name", list(MODELS)[:3])
def test_periodic_tends_to_continuous(name):
    limit = optimal_continuous(MODELS[name], COSTS).cost_rate
    gaps = [
        optimal_periodic(MODELS[name], COSTS, interval=d).cost_rate - limit for d in (0.02, 0.004)
    ]
    assert 0 < gaps[1] < 0.25 * gaps[0]


@pytest.mark.parametrize(
    "baseline", [Weibull(2.5, 1), Gamma(2, 1), stats.uniform(0.2, 2), Exponential(3)]
)
def test_exponential_sojourns_give_the_markov_answer(baseline):
    processes = MarkovProcess.birth([1, 3, 2]), SemiMarkovProcess(map(Exponential, [1, 1 / 3, 0.5]))
    markov, semi = (HazardModel(baseline, [1, 3, 20, 500], p) for p in processes)
    first, second = (optimal_continuous(model, COSTS) for model in (markov, semi))
    assert second.cost_rate == close(first.cost_rate, 1e-7)
    assert second.ages == pytest.approx(first.ages, rel=1e-6, abs=1e-9)
    assert semi.lifetime().mean() == close(markov.lifetime().mean(), 1e-7)
    assert optimal_periodic(semi, COSTS, interval=0.1) == optimal_periodic(
        markov, COSTS, interval=0.1
    )


@pytest.mark.parametrize("ratio", [1e-6, 0.1, 0.25, 5])
@pytest.mark.parametrize(
    "life",
    [
        Weibull(30, 1),
        Weibull(0.5, 1),
        Lognormal(0, 0.8),
        LogLogistic(3, 1),
        Mixture([Weibull(9, 0.3), Weibull(9, 1)], [1, 4]),
        stats.norm(1, 0.3),
    ],
)
def test_a_state_that_means_nothing_gives_age_replacement(life, ratio):
    model, costs = HazardModel(life, [1, 1], MarkovProcess.birth([2])), Costs.from_ratio(ratio)
    found, plain = optimal_continuous(model, costs), optimal_age(life, costs)
    assert found.cost_rate == close(plain.cost_rate, 1e-7)
    assert model.lifetime().mean() == close(life.mean(), 1e-4)


def test_a_rule_that_is_no_threshold_says_so():
    with pytest.warns(AgerepWarning, match="no threshold"):
        best = optimal_continuous(MODELS["falling"], COSTS)
    assert best.cost_rate < evaluate(MODELS["falling"], COSTS, best.ages).cost_rate


def test_a_semi_markov_search_says_so_and_comes_close():
    link = [1, 20, 2, 40]
    exact = optimal_continuous(
        HazardModel(Weibull(2, 2), link, MarkovProcess.birth([2] * 3)), COSTS
    )
    with pytest.warns(AgerepWarning, match="only the best threshold rule"):
        found = optimal_continuous(
            HazardModel(Weibull(2, 2), link, SemiMarkovProcess([Exponential(0.5)] * 3)), COSTS
        )
    assert found.cost_rate == close(exact.cost_rate, 1e-4)


def test_time_in_state_shortens_a_wearing_stay():
    model = HazardModel(Exponential(1e9), [1, 1e9], SemiMarkovProcess([Weibull(3, 1)]))
    left = model.remaining_life(5, 0, time_in_state=0.8).mean()
    assert left == close(Weibull(3, 1).mean_residual_life(0.8) + 1, 1e-6)


@pytest.mark.parametrize("unit", UNITS)
def test_units_change_nothing(unit):
    def costs(u):
        processes = (
            MarkovProcess(RECOVERING.generator / u),
            SemiMarkovProcess([Weibull(0.8, u / 3)] * 5),
        )
        markov, semi = (HazardModel(Weibull(2, u), sorted(LINK), p) for p in processes)
        policies = [optimal_continuous(m, COSTS) for m in (markov, semi)]
        policies.append(optimal_periodic(markov, COSTS, interval=0.05 * u))
        return [policy.cost_rate * u for policy in policies]

    assert costs(unit) == close(costs(1.0), 1e-8)


def test_results_pickle():
    policy = optimal_continuous(MODELS["recoveries"], COSTS)
    for result in (policy, MODELS["semi-Markov"]):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert policy.replace_now(policy.ages[3], 3) is True


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MarkovProcess([[-1, 1], [1, -2]]), "generator row 1 sums to -1"),
        (lambda: MarkovProcess([[1, -1], [0, 0]]), r"generator\[0, 1\]"),
        (lambda: HazardModel(Weibull(2, 1), [1, 2], RECOVERING), "link has length 2"),
        (lambda: HazardModel(Weibull(2, 1), [1, -2], RECOVERING), r"link\[1\] is -2"),
        (
            lambda: optimal_periodic(MODELS["recoveries"], COSTS, interval=1e-9),
            "optimal_continuous",
        ),
        (lambda: optimal_periodic(MODELS["semi-Markov"], COSTS, interval=1), "semi-Markov"),
        (lambda: evaluate(MODELS["recoveries"], COSTS, [0] * 6), "at once"),
        (lambda: MODELS["recoveries"].remaining_life(1, 6), "state is 6"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(InputError, match=message):
        call()
