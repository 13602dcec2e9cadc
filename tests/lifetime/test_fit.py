import pickle

import numpy as np
import pytest
from samples import CENSORING, FAMILIES, close, member, observed, printed, rescaled, spans
from scipy import optimize, stats

from agerep import AgerepWarning, FitError, InputError, Lifetimes
from agerep._reference import curves
from agerep._reference.likelihood import frozen, log_likelihood
from agerep.lifetime import Mixture, Weibull, compare, fit

families = pytest.mark.parametrize("family", FAMILIES)


def plain(family, records, parameters):
    return log_likelihood(frozen(family, *parameters), *spans(records))


@families
@pytest.mark.parametrize("censoring", CENSORING)
def test_recovers_parameters_at_any_scale(rng, family, censoring):
    for scale in (1e-6, 1, 1e12):
        life = member(family, scale)
        found = fit(observed(rng, life.rvs(3000, rng=rng), censoring), family)
        errors = np.sqrt(np.diag(found.covariance))
        for (name, value), error in zip(found.parameters.items(), errors, strict=True):
            assert abs(value - getattr(life, name)) < 4 * error
        assert found.distribution.ppf(0.5) == close(life.ppf(0.5), 0.12)


@families
def test_is_the_peak_of_the_reference_with_its_curvature(rng, family):
    records = observed(rng, member(family, 7).rvs(60, rng=rng), "mixed")
    records = Lifetimes.between(
        records.time, records.upper, entry=records.entry, count=records.count * rng.random(60) * 3
    )
    found = fit(records, family)
    peak, root = np.array(list(found.parameters.values())), np.linalg.cholesky(found.covariance)
    assert found.log_likelihood == close(plain(family, records, peak))
    assert found.aic == 2 * len(peak) - 2 * found.log_likelihood
    for angle in (0, 1, 2):
        step = 1e-3 * root @ ([np.cos(angle), np.sin(angle)] if len(peak) == 2 else [1])
        drops = [found.log_likelihood - plain(family, records, peak + s) for s in (step, -step)]
        assert sum(drops) == close(1e-6, 1e-4)
        assert drops[0] == close(drops[1], 0.01)


@families
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_only_rescale(rng, family, unit):
    records = observed(rng, member(family).rvs(30, rng=rng), "mixed")
    base, found = fit(records, family), fit(rescaled(records, unit), family)
    assert found.distribution.ppf([0.1, 0.9]) == close(
        base.distribution.ppf([0.1, 0.9]) * unit, 1e-9
    )


@families
def test_profile_intervals_against_the_reference(rng, family):
    records = observed(rng, member(family, 7).rvs(80, rng=rng), "right")
    found = fit(records, family)
    for name in found.parameters:
        for bound in found.interval(name, 0.9):
            held = fit(records, family, fixed={name: bound})
            assert held.parameters[name] == bound
            drop = found.log_likelihood - plain(family, records, held.parameters.values())
            assert 2 * drop == close(stats.chi2.ppf(0.9, 1), 1e-7)
            for other, value in held.parameters.items():
                for factor in (0.999, 1.001) * (other != name):
                    nearby = (held.parameters | {other: value * factor}).values()
                    assert plain(family, records, nearby) < held.log_likelihood


def test_an_open_interval_ends_at_infinity():
    low, high = fit([1, 2, 3, 5, 6, 9], "gompertz").interval("scale")
    assert 0 < low < high == np.inf


def test_three_intervals():
    found = fit(Lifetimes.between([1, 10, 100], [10, 100, 1000])).distribution
    assert (found.shape, found.scale) == (printed("0.653056"), printed("73.3931"))


def test_fixed_shape():
    found = fit([3600, 4000, 2500, 4800, 5500], fixed={"shape": 3})
    assert (found.distribution.shape, found.distribution.scale) == (3, printed("4320.50"))
    assert found.covariance[0].tolist() == [0, 0]
    assert found.aic == 2 - 2 * found.log_likelihood
    assert found.interval("shape") == close((3, 3))


def test_left_censored_after_entry():
    found = fit(Lifetimes.between([0], [5], entry=[2]), fixed={"shape": 2, "scale": 4})
    life = Weibull(2, 4)
    assert found.log_likelihood == close(np.log((life.cdf(5) - life.cdf(2)) / life.sf(2)))


@families
def test_very_narrow_intervals_are_exact_failures(rng, family):
    times = member(family).rvs(20, rng=rng)
    for width in (1e-15, 1e-9, 1e-6):
        found = fit(Lifetimes.between(times, times * (1 + width)), family)
        assert found.parameters == close(fit(times, family).parameters, 1e-4)


@families
def test_counts_equal_repeated_rows(rng, family):
    times, count = member(family).rvs(8, rng=rng), rng.integers(1, 5, 8)
    expected = fit(np.repeat(times, count), family).parameters
    for size in (1, 1e-9, 1e15):
        assert fit(Lifetimes(times, count=count * size), family).parameters == close(expected, 1e-8)


@families
def test_no_failures_says_what_to_do(family):
    with pytest.raises(FitError, match="fix the shape"):
        fit(Lifetimes([3, 4], failed=[0, 0]), family)


def test_no_failures_with_a_fixed_shape_gives_a_lower_bound():
    with pytest.warns(AgerepWarning, match="lower bound"):
        found = fit(Lifetimes([3, 4], failed=[0, 0]), fixed={"shape": 2})
    assert found.distribution.scale == close(5)
    assert found.interval("scale") == close(
        (5 / np.sqrt(stats.chi2.ppf(0.95, 1) / 2), np.inf), 1e-8
    )


@pytest.mark.parametrize("family", [f for f in FAMILIES if f != "exponential"])
@pytest.mark.parametrize(
    "records",
    [
        [10, 10, 10],
        Lifetimes([3, 5, 9], failed=[0, 0, 1]),
        Lifetimes.between([0, 5], [10, 20]),
        Lifetimes.between([0, 10], [10, 20]),
        Lifetimes.between([0, 0], [10, 20]),
        Lifetimes.between([0, 10, 0, 20], [10, np.inf, 20, np.inf], count=[6, 4, 5, 5]),
    ],
)
def test_records_with_no_estimate(family, records):
    with pytest.raises(FitError):
        fit(records, family)


@families
def test_failure_at_age_zero(family):
    times = [3, 0, 5, 6, 6.5, 7]
    if family in ("exponential", "gompertz"):
        found = fit(times, family)
        assert found.log_likelihood == close(np.log(found.distribution.pdf(times)).sum())
    else:
        with pytest.raises(InputError, match=r"time\[1\] is 0"):
            fit(times, family)


@pytest.mark.parametrize("family", [*FAMILIES, "weibull-mixture"])
def test_batch_equals_loop(rng, family):
    time = rng.weibull(3, (5, 40)) * np.where(np.arange(40) < 12, 0.1, 1)
    failed = np.arange(5)[:, None] != 2 + 0 * time
    batch = fit(Lifetimes(time, failed=failed), family, workers=2)
    name = next(iter(batch.parameters))
    assert not batch.converged[2]
    assert np.isnan([batch.distribution.mean()[2], batch.interval(name)[0][2]]).all()
    for row in np.flatnonzero(batch.converged):
        one = fit(time[row], family)
        assert one.log_likelihood == batch.log_likelihood[row]
        assert one.interval(name)[0] == batch.interval(name)[0][row]
    assert pickle.loads(pickle.dumps(one)) == one


@pytest.mark.parametrize("censoring", ["exact", "right", "interval", "mixed"])
@pytest.mark.parametrize("scale", [1e-6, 1e12])
def test_mixture(rng, censoring, scale):
    life = Mixture([Weibull(0.9, 0.2 * scale), Weibull(5, 1.2 * scale)], [0.25, 0.75])
    records = observed(rng, life.rvs(3000, rng=rng), censoring)
    found = fit(records, "weibull-mixture")
    assert found.log_likelihood == close(log_likelihood(found.distribution, *spans(records)))
    assert found.log_likelihood > log_likelihood(life, *spans(records))
    misses = np.array(list(found.parameters.values())) - [0.25, 0.9, 0.2 * scale, 5, 1.2 * scale]
    assert (np.abs(misses) < 4 * np.sqrt(np.diag(found.covariance))).all()
    low, high = found.interval("weight")
    held = fit(records, "weibull-mixture", fixed={"weight": low})
    assert low < found.parameters["weight"] < high
    assert 2 * (found.log_likelihood - held.log_likelihood) == close(3.841459, 1e-5)


def test_mixture_needs_enough_failures():
    with pytest.raises(FitError, match="two distinct parts"):
        fit([1, 2, 3, 4], "weibull-mixture")


@pytest.mark.parametrize(
    ("family", "score"),
    [
        ("weibull", lambda p: np.log(-np.log1p(-p))),
        ("lognormal", stats.norm.ppf),
        ("loglogistic", stats.logistic.ppf),
    ],
)
def test_rank_regression_against_expanded_rows(rng, family, score):
    time, failed = rng.integers(1, 30, 12), rng.random(12) < 0.7
    for count in rng.integers(1, 4, 12), np.where(np.arange(12) == failed.argmax(), 40_000, 900):
        ages, shares = np.transpose(curves.median_ranks(time.repeat(count), failed.repeat(count)))
        y, z, records = np.log(ages), score(shares), Lifetimes(time, failed=failed, count=count)
        found, line = fit(records, family, method="rank"), stats.linregress(y, z)
        assert score(found.distribution.cdf([9, 20])) == close(
            np.polyval(line[:2], np.log([9, 20])), 1e-8
        )
        assert found.r_squared == close(line.rvalue**2, 1e-8)
        assert found.log_likelihood < fit(records, family).log_likelihood
        other = fit(records, family, method="rank-x").distribution
        assert np.log(other.ppf(0.1)) == close(np.polyval(np.polyfit(z, y, 1), score(0.1)), 1e-8)


def test_rank_regression_with_a_fixed_scale():
    ages, shares = np.transpose(curves.median_ranks([2, 3, 7], [True] * 3))
    best = optimize.minimize_scalar(
        lambda k: ((k * np.log(ages / 5) - np.log(-np.log1p(-shares))) ** 2).sum()
    )
    assert fit(ages, method="rank", fixed={"scale": 5}).parameters["shape"] == close(best.x, 1e-7)


@families
def test_compare_picks_the_true_family(rng, family):
    ranking = compare(member(family).rvs(20_000, rng=rng))
    assert ranking[0].family == family or ranking[0].aic > dict_of(ranking)[family] - 2
    assert [found.aic for found in ranking] == sorted(dict_of(ranking).values())
    assert len(ranking) + len(ranking.skipped) == 6


def dict_of(ranking):
    return {found.family: found.aic for found in ranking}


def test_compare_says_why_a_family_is_missing(rng):
    ranking = compare(rng.weibull(0.5, 100))
    assert "does not rise" in ranking.skipped["gompertz"]
    assert "No gompertz" in str(ranking)
    with pytest.raises(FitError, match="no finite shape"):
        compare([10, 10, 10])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "normal"}, "family is 'normal'"),
        ({"method": "guess"}, "method is 'guess'"),
        ({"fixed": {"beta": 2}}, "'shape', 'scale'"),
        ({"fixed": {"shape": -2}}, "fixed shape is -2"),
        ({"family": "gamma", "method": "rank"}, "not gamma"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(InputError, match=message):
        fit([1, 2, 4], **arguments)
