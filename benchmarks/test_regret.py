"""The regret table in docs/adaptive.md."""

import pytest
from scipy import stats

from agerep import Costs, adaptive
from agerep.lifetime import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Mixture, Weibull

LIVES = {
    "Weibull 1.5": (Weibull(1.5, 1), 5),
    "Weibull 2": (Weibull(2, 1), 5),
    "Weibull 4": (Weibull(4, 1), 5),
    "lognormal 0.4": (Lognormal(0, 0.4), 5),
    "gamma 4": (Gamma(4, 0.25), 5),
    "15% Weibull 0.7, 0.3 with 85% Weibull 4, 1.2": (
        Mixture([Weibull(0.7, 0.3), Weibull(4, 1.2)], [0.15, 0.85]),
        5,
    ),
    "exponential": (Exponential(1), 5),
    "Weibull 0.8": (Weibull(0.8, 1), 5),
    "Weibull 10": (Weibull(10, 1), 5),
    "Weibull 2.5, cheap failures": (Weibull(2.5, 1), 2),
    "Weibull 2.5, dear failures": (Weibull(2.5, 1), 50),
    "log-logistic 5": (LogLogistic(5, 1), 10),
    "Gompertz 0.05": (Gompertz(0.05, 0.3), 10),
    "uniform from 0.5 to 1.5": (stats.uniform(0.5, 1), 5),
}


@pytest.mark.parametrize("name", LIVES)
def test_regret(report, name):
    life, failure = LIVES[name]
    costs, sizes = (
        Costs(preventive=1, failure=failure),
        {"units": 200, "pilot_size": 5, "replications": 500},
    )
    found = [
        adaptive.simulate(life, costs, method=method, rng=2, workers=-1, **sizes)
        for method in ("auto", "aras-whitaker", "frees-ruppert", "bather")
    ]
    cells = " | ".join(f"{c.mean_regret:.1%} ± {100 * c.standard_error:.1f}" for c in found)
    report(f"{name} | {failure}", cells, "", True)
