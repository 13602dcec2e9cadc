"""Seeded records that are rich in ties, and ways to compare results."""

import numpy as np
import pytest

from agerep import Costs, Lifetimes, lifetime

FAMILIES = ["weibull", "exponential", "lognormal", "gamma", "loglogistic", "gompertz"]
CENSORING = ["exact", "right", "left", "once", "interval", "truncated", "mixed"]
UNITS = [1e-9, 1 / 3, 7.0, 1e12]


def close(expected, rel=1e-10):
    """pytest.approx with no absolute tolerance, which would pass any tiny number."""
    return pytest.approx(expected, rel=rel, abs=0)


def printed(text):
    """Equal to a number as far as its digits are printed."""
    if text == "inf":
        return np.inf
    mantissa, _, exponent = text.partition("e")
    last_digit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
    return pytest.approx(float(text), rel=0, abs=0.51 * last_digit)


def tied_times(rng, most=7):
    return rng.integers(1, rng.choice([4, 9, 60]), rng.integers(1, most + 1)).astype(float)


def tied_costs(rng):
    return Costs.from_ratio(rng.choice([0.01, 0.1, 0.25, 0.5, 1, 3]))


def awkward_records(rng, most=12):
    """Ties, running units, entries, counts of 0, and failures at age 0 or at entry."""
    time = tied_times(rng, most)
    n = len(time)
    time[1:] *= rng.random(n - 1) > 0.05
    entry = np.floor(rng.random(n) * (time + 1)) * (rng.random(n) < 0.4)
    count = rng.integers(0, 4, n) / rng.choice([1, 10])
    entry[0], count[0] = 0, 1
    return Lifetimes(
        time,
        failed=rng.random(n) < 0.7,
        entry=entry if rng.random() < 0.5 else None,
        count=count if rng.random() < 0.5 else None,
    )


def member(family, scale=1.0):
    """A life that wears out, with a median near `scale`."""
    return {
        "weibull": lifetime.Weibull(2.5, scale),
        "exponential": lifetime.Exponential(scale),
        "lognormal": lifetime.Lognormal(np.log(scale), 0.5),
        "gamma": lifetime.Gamma(4, scale / 4),
        "loglogistic": lifetime.LogLogistic(4, scale),
        "gompertz": lifetime.Gompertz(0.05, scale / 3),
    }[family]


def observed(rng, times, censoring):
    """Records of these lives, as each kind of study would see them."""
    n, typical = len(times), np.median(times)
    entry = np.zeros(n)
    if censoring in ("truncated", "mixed"):
        entry = typical * rng.random(n) * (rng.random(n) < 0.7)
    first = entry + typical * rng.uniform(0.2, 1.5, n)
    second = first + typical * rng.uniform(0.1, 0.6, n)
    early, late = times <= first, times > second
    ways = {
        "exact": (times, times),
        "right": (np.minimum(times, first), np.where(early, times, np.inf)),
        "left": (np.where(early, 0, times), np.maximum(times, first)),
        "once": (np.where(early, 0, first), np.where(early, first, np.inf)),
        "interval": (
            np.select([early, late], [0, second], first),
            np.select([early, late], [first, np.inf], second),
        ),
    }
    if censoring == "mixed":
        lower, upper = np.array(list(ways.values()))[rng.integers(0, 5, n), :, np.arange(n)].T
    else:
        lower, upper = ways.get(censoring, ways["right"])
    seen = times > entry
    lower, upper = np.where(seen, [lower, upper], [[0], [np.inf]])
    return Lifetimes.between(lower, upper, entry=entry * seen, count=seen)


def spans(records):
    return records.time, records.upper, records.entry, records.count


def columns(records):
    return [c.tolist() for c in (records.time, records.failed, records.entry, records.count)]


def rescaled(records, unit):
    return Lifetimes.between(
        records.time * unit, records.upper * unit, entry=records.entry * unit, count=records.count
    )


def array_forms(values):
    """The same whole numbers in every container that should just work."""
    array = np.array(values, float)
    read_only = array.copy()
    read_only.setflags(write=False)
    strided = np.repeat(array, 2)[::2]
    typed = [array.astype(t) for t in (np.int32, np.uint64, np.float32, ">f8", object)]
    return [list(values), tuple(values), read_only, strided, array[::-1].copy()[::-1], *typed]
