import math
import pickle
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from samples import FAMILIES, close, member
from scipy import integrate, stats

from agerep import AgerepWarning, InputError
from agerep.lifetime import (
    CompetingRisks,
    Exponential,
    Gamma,
    Gompertz,
    LogLogistic,
    Lognormal,
    Mixture,
    ProportionalHazards,
    Remaining,
    Weibull,
    fit,
    from_scipy,
)


def gamma_hazard(k):
    def cumulative(t):
        if t < k:
            return -mp.log1p(-mp.gammainc(k, 0, t, regularized=True))
        return -mp.log(mp.gammainc(k, t, regularized=True))

    return cumulative


def lognormal_hazard(sigma):
    def cumulative(t):
        z = mp.log(t) / sigma
        return -mp.log1p(-mp.ncdf(z)) if z < 0 else -mp.log(mp.ncdf(-z))

    return cumulative


def blend(t):
    first, second = (t * 4) ** 0.5, t**4
    failed = -(mp.expm1(-first) + 3 * mp.expm1(-second)) / 4
    return -mp.log1p(-failed) if t < 1 else -mp.log((mp.exp(-first) + 3 * mp.exp(-second)) / 4)


EXACT = [
    *((Weibull(k, 1), lambda t, k=k: t**k) for k in (0.5, 2.5, 30)),
    *((Gamma(k, 1), gamma_hazard(k)) for k in (0.25, 1, 4, 200)),
    *((Lognormal(0, s), lognormal_hazard(s)) for s in (0.125, 1, 3)),
    *((LogLogistic(k, 1), lambda t, k=k: mp.log1p(t**k)) for k in (1.5, 8)),
    *((Gompertz(c, 1), lambda t, c=c: c * mp.expm1(t)) for c in (1e-9, 0.5, 40)),
    (Exponential(1), lambda t: t),
    (Mixture([Weibull(0.5, 0.25), Weibull(4, 1)], [1, 3]), blend),
    (CompetingRisks([Weibull(0.5, 1), Weibull(4, 1)]), lambda t: t**0.5 + t**4),
    (ProportionalHazards(LogLogistic(2, 1), 3), lambda t: 3 * mp.log1p(t**2)),
]
over_exact = pytest.mark.parametrize(("life", "cumulative"), EXACT, ids=[str(e[0]) for e in EXACT])


@over_exact
def test_both_tails_against_mpmath(life, cumulative):
    with mp.workdps(60):
        ages = life.ppf([1e-60, 1e-12, 0.01, 0.5, 0.99, 1 - 1e-15]).tolist()
        for t in [*ages, 5 * ages[-1]]:
            hazard = cumulative(mp.mpf(t))
            rate = mp.diff(cumulative, mp.mpf(t), h=mp.mpf(t) * 1e-20)
            assert life.cumulative_hazard(t) == close(float(hazard), 1e-12)
            assert life.hazard(t) == close(float(rate), 1e-12)
            assert life.cdf(t) == close(float(-mp.expm1(-hazard)), 1e-12)
            if hazard < 600:
                assert life.sf(t) == close(float(mp.exp(-hazard)), 1e-10)
                assert life.pdf(t) == close(float(rate * mp.exp(-hazard)), 1e-10)


@over_exact
def test_quantiles_invert(life, cumulative):
    q = np.array([1e-60, 1e-9, 0.3, 0.9, 1 - 1e-9])
    assert life.cumulative_hazard(life.ppf(q)) == close(-np.log1p(-q), 1e-11)
    assert life.ppf([0, 1]).tolist() == [0, np.inf]
    assert life.sf([-1, 0, np.inf]).tolist() == [1, 1, 0]


@over_exact
def test_areas_against_quadrature(life, cumulative):
    def area(low, high, given=0.0):
        def integrand(y):
            return np.exp(y + given - life.cumulative_hazard(np.exp(y)))

        near = np.log(life.ppf([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9, 1 - 1e-15]))
        cuts = np.unique(np.clip([low, *near, near[-1] + 1, high], low, high))
        return sum(integrate.quad(integrand, *ends, epsabs=0)[0] for ends in pairwise(cuts))

    assert life.mean() == close(area(-200, 200), 1e-9)
    for t in life.ppf([1e-6, 0.2, 0.9, 1 - 1e-10]):
        assert life.restricted_mean(t) == close(area(-200, np.log(t)), 1e-9)
        left = area(np.log(t), 200, life.cumulative_hazard(t))
        assert life.mean_residual_life(t) == close(left, 1e-8)


def test_heavy_tail_has_no_mean():
    assert LogLogistic(1, 5).mean() == LogLogistic(0.7, 5).mean_residual_life(3) == np.inf
    assert from_scipy(stats.halfcauchy()).mean() == np.inf


@pytest.mark.parametrize("family", FAMILIES)
def test_random_lives(family):
    life = member(family, 50)
    assert stats.kstest(life.rvs(5000, rng=1), life.cdf).pvalue > 0.01
    assert life.rvs(3, rng=2).tolist() == life.rvs(3, rng=2).tolist()


@over_exact
def test_pickles(life, cumulative):
    assert pickle.loads(pickle.dumps(life)) == life
    assert life.to_dict()["family"] == type(life).__name__.lower()


def test_batches_broadcast_through_components():
    mixture = Mixture([Weibull([[1], [3]], 2), Gamma(2, 1)], [[0.1, 0.9], [0.5, 0.5], [1, 0]])
    assert mixture.sf(1.5).shape == (2, 3)
    assert mixture.sf(1.5)[1, 1] == Mixture([Weibull(3, 2), Gamma(2, 1)], [1, 1]).sf(1.5)


def test_components_may_be_fits_or_scipy():
    fitted = fit([1, 2, 4])
    both = CompetingRisks([fitted, stats.uniform(0, 10)])
    assert both.sf(3) == close(fitted.distribution.sf(3) * 0.7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Gamma(0, 1), "shape is 0"),
        (lambda: Lognormal(np.nan, 1), "mu is nan"),
        (lambda: Mixture([Exponential(1)], [0.5, 0.5]), "weights has length 2"),
        (lambda: Mixture([Exponential(1)] * 2, [2, -1]), r"weights\[1\] is -1"),
        (lambda: CompetingRisks([]), "empty"),
        (lambda: CompetingRisks([Exponential(1), [1, 2]]), r"components\[1\]"),
        (lambda: from_scipy(stats.gamma), "frozen"),
        (lambda: from_scipy(stats.beta(-1, 2)), "does not accept"),
        (lambda: from_scipy(stats.norm(-50, 1)), "almost no life"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(InputError, match=message):
        make()


SCIPY = [
    stats.weibull_min(2.5, 30, 100),
    stats.weibull_min(c=2.5, scale=1e-9),
    stats.gamma(0.5, loc=2),
    stats.uniform(3, 5),
    stats.triang(0.3, 0, 1e9),
    stats.beta(0.5, 0.5),
    stats.invgauss(0.4, scale=1e-6),
    stats.truncnorm(-2, np.inf, 100, 50),
    stats.pareto(1.5),
    stats.exponweib(0.2, 5),
    stats.fatiguelife(0.4),
    stats.norm(1000, 10),
    stats.rv_histogram(([1, 0, 3, 2], [0, 1, 2, 3, 5]), density=False),
]


@pytest.mark.parametrize("source", SCIPY, ids=lambda s: getattr(s, "dist", s).name)
def test_scipy_distributions(source):
    life = from_scipy(source)
    t = source.ppf(np.linspace(1e-4, 1 - 1e-4, 301))
    assert life.cdf(t) == pytest.approx(source.cdf(t), abs=1e-11)
    assert life.pdf(t) == close(source.pdf(t), 1e-7)
    assert life.mean() == close(source.mean(), 1e-9)


def test_scipy_batch():
    source = stats.rayleigh([0, 1], scale=[[1], [5]])
    assert from_scipy(source).sf(2).ravel() == close(source.sf(2).ravel())


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_negative_lives_fail_at_once():
    with pytest.warns(AgerepWarning, match="negative lives"):
        life = from_scipy(stats.Normal(mu=1, sigma=1))
    assert life.sf([0, 2]) == close(stats.norm.sf([-1, 1]))


def test_a_combined_life_ends_where_its_parts_do():
    short, long = stats.uniform(1, 5), stats.uniform(2, 7)
    assert Mixture([short, long], [1, 1]).ppf(1) == 9
    assert Mixture([short, Weibull(2, 3)], [[1, 0], [1, 1]]).ppf(1).tolist() == [6, math.inf]
    assert CompetingRisks([long, Weibull(2, 3)]).ppf(1) == 9
    assert Remaining(short, 2).ppf(1) == 4


@pytest.mark.parametrize(
    "life", [stats.halfnorm(), stats.uniform(0, 4), stats.lomax(3), stats.rayleigh()]
)
def test_a_table_has_its_density_at_age_0(life):
    assert from_scipy(life).pdf(0) == pytest.approx(life.pdf(0), rel=1e-9)
