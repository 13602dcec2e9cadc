"""The study of `uncertainty` in docs/uncertainty.md."""

import numpy as np
import pytest
from scipy.optimize import brentq

from agerep import Costs, Lifetimes, optimal_age
from agerep.age import cost_rate, uncertainty
from agerep.lifetime import Lognormal, Mixture, Weibull

COSTS = Costs(preventive=1, failure=5)
LIVES = {
    "Weibull 1.5": Weibull(1.5, 1),
    "Weibull 2.5": Weibull(2.5, 1),
    "Weibull 4": Weibull(4, 1),
    "lognormal 0.4": Lognormal(0, 0.4),
    "mixture": Mixture([Weibull(0.7, 0.3), Weibull(4, 1.2)], [0.15, 0.85]),
}


@pytest.mark.parametrize("family", ["weibull", None])
@pytest.mark.parametrize("name", LIVES)
def test_coverage(report, rng, name, family):
    lives, ends = LIVES[name].rvs((2000, 30), rng=rng), rng.exponential(1, (2000, 30))
    ends *= brentq(lambda scale: np.mean(lives > scale * ends) - 1 / 3, 0.1, 100)
    records = Lifetimes(np.minimum(lives, ends), failed=lives <= ends)
    low, high = uncertainty(records, COSTS, family=family, replications=1000, rng=rng).age_interval
    truth = optimal_age(LIVES[name], COSTS).age
    late, early = np.mean(low > truth), np.mean(high < truth)
    measured = f"{1 - late - early:.1%} ({late:.1%} too late, {early:.1%} too early)"
    target = "86 to 94%" if name.startswith("Weibull") else "none"
    met = target == "none" or 0.06 <= late + early <= 0.14
    report(f"coverage, {name}, family {family}", measured, target, met)


@pytest.mark.parametrize(("family", "samples"), [("weibull", 10_000), (None, 2000)])
@pytest.mark.parametrize("name", list(LIVES)[:3])
def test_bias(report, rng, name, family, samples):
    lives = LIVES[name].rvs((samples, 10), rng=rng)
    found = uncertainty(lives, COSTS, family=family, replications=1000, rng=rng)
    paid = cost_rate(LIVES[name], COSTS, found.age).mean()
    plain, corrected = found.estimated_cost_rate.mean() / paid, found.cost_rate.mean() / paid
    measured = f"{corrected - 1:+.1%} against {plain - 1:+.1%}"
    met = abs(corrected - 1) < abs(plain - 1) / 2
    report(f"bias of the cost, {name}, family {family}", measured, "under half", met)
