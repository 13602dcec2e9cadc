import math

import numpy as np
import pytest
from memory import peak_megabytes
from scipy import special, stats

from agerep import Costs, Lifetimes, optimal_age
from agerep._reference import distributions
from agerep.age import uncertainty
from agerep.lifetime import Gamma, Lognormal, Weibull, fit, kaplan_meier

COSTS = Costs(preventive=1, failure=5)


def lognormal_sf(t):
    return 0.5 * math.erfc(math.log(t) / 0.4 / math.sqrt(2))


def lognormal_hazard(t):
    return math.exp(-(math.log(t) ** 2) / 0.32) / (0.4 * t * math.tau**0.5) / lognormal_sf(t)


def gamma_sf(t):
    return special.gammaincc(3.5, t)


def gamma_hazard(t):
    return t**2.5 * math.exp(-t) / math.gamma(3.5) / gamma_sf(t)


# The loop gets plain scalar functions, which are some 50 times faster than frozen distributions.
LIVES = {
    "lognormal": (Lognormal(0, 0.4), lognormal_sf, lognormal_hazard, (0.1, 1.5), 0),
    "gamma": (Gamma(3.5, 1), gamma_sf, gamma_hazard, (0.1, 10), 0),
    "discounted Weibull": (
        Weibull(2.5, 1),
        lambda t: math.exp(-(t**2.5)),
        lambda t: 2.5 * t**1.5,
        (0.05, 3),
        0.5,
    ),
}


@pytest.mark.parametrize("name", LIVES)
def test_many_optima(race, rng, name):
    life, sf, hazard, bracket, discount = LIVES[name]
    failure = rng.uniform(5, 20, 100_000)

    def ours():
        return optimal_age(life, Costs(preventive=1, failure=failure), discount_rate=discount).age

    def loop():
        return [
            distributions.optimal_age(sf, hazard, 1, f, bracket, discount)[1]
            for f in failure[:200].tolist()
        ]

    np.testing.assert_allclose(ours()[:200], loop(), rtol=1e-8)
    job = f"10^5 {name} optima, against a loop over quad and brentq"
    race(job, ours, loop, faster=100, jobs=(len(failure), 200))


@pytest.mark.parametrize("family", ["weibull", None])
def test_uncertainty(race, rng, family):
    times = 1000 * rng.weibull(2.5, 100)
    race(
        f"uncertainty, family {family}, 2,000 × 100 records, against 20 weibull_min.fit",
        lambda: uncertainty(times, COSTS, family=family, rng=1),
        lambda: [stats.weibull_min.fit(times, floc=0) for _ in range(20)],
        slower=1,
    )


JOBS = {
    "Weibull fit": fit,
    "lognormal fit": lambda records: fit(records, "lognormal"),
    "Kaplan-Meier": kaplan_meier,
}


@pytest.mark.parametrize("name", JOBS)
def test_growth(race, rng, name):
    small, large = (
        Lifetimes(rng.weibull(2, n), failed=rng.random(n) < 0.7) for n in (10**6, 10**7)
    )
    job = f"{name}: 10^7 records against 10^6"
    race(job, lambda: JOBS[name](large), lambda: JOBS[name](small), slower=15, rounds=3)


def test_memory(report):
    script = (
        "r = agerep.Lifetimes(rng.weibull(2, {n}), failed=rng.random({n}) < 0.7, count=1e6)\n"
        "agerep.lifetime.fit(r), agerep.lifetime.kaplan_meier(r)"
    )
    small, large = (peak_megabytes(script.format(n=n)) for n in (10**6, 10**7))
    job = "fit and Kaplan-Meier, each record counting 10^6: peak memory, 10^7 records against 10^6"
    report(job, f"{large:.0f} MB against {small:.0f} MB", "at most 10×", large <= 10 * small)
