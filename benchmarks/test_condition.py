import math

import numpy as np

from agerep import Costs
from agerep._reference import hazard_models as reference
from agerep.condition import (
    HazardModel,
    MarkovProcess,
    SemiMarkovProcess,
    optimal_continuous,
    optimal_periodic,
)
from agerep.lifetime import Weibull

COSTS, RATE, LINK = Costs(preventive=5, failure=30), -math.log(0.4), np.exp([0, 2, 4]).tolist()

TERMS = {"faster": 1000, "jobs": (20, 1), "rounds": 3}


def semi_markov(states, scale):
    process = SemiMarkovProcess([Weibull(1.5, scale)] * (states - 1))
    model = HazardModel(Weibull(2, 1), np.exp(np.linspace(0, 4, states)), process)
    return optimal_continuous(model, COSTS).cost_rate


def periodic(interval):
    model = HazardModel(Weibull(2, 1), LINK, MarkovProcess.birth([RATE] * 2))
    return optimal_periodic(model, COSTS, interval=interval).cost_rate


def test_semi_markov(race):
    def sf(t):
        return math.exp(-((t / 1.1077) ** 1.5)) if t < math.inf else 0

    def pdf(t):
        return 1.5 / 1.1077 * (t / 1.1077) ** 0.5 * math.exp(-((t / 1.1077) ** 1.5))

    def plain():
        cost = reference.optimal_semi_markov(2, LINK, pdf, sf, 5, 30)
        np.testing.assert_allclose(cost, answer, rtol=1e-7)

    answer = semi_markov(3, 1.1077)
    job = "three-state semi-Markov optimum, against the nested integrals"
    race(job, lambda: [semi_markov(3, 1.1077) for _ in range(20)], plain, **TERMS)


def test_periodic(race):
    def plain():
        cost = reference.optimal_periodic(2, LINK, RATE, 0.01, 5, 30)
        np.testing.assert_allclose(cost, answer, rtol=1e-7)

    answer = periodic(0.01)
    job = "periodic optimum at interval 0.01, against the recursion"
    race(job, lambda: [periodic(0.01) for _ in range(20)], plain, **TERMS)


def test_many_states(race):
    job = "40 semi-Markov states against 4"
    race(job, lambda: semi_markov(40, 2.2 / 39), lambda: semi_markov(4, 2.2 / 3), slower=20)


def test_short_intervals(race):
    race("interval 0.0001 against 0.001", lambda: periodic(1e-4), lambda: periodic(1e-3), slower=12)
