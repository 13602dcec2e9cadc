"""Extreme but legal input gives a right answer or one of our errors."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from experiments import draws

from agerep import InputError, study

SIZES = [0, 5e-324, 1e-300, 1e-150, 1, -3, 1e150, -1e300, 1.7e308, math.inf, math.nan]
TYPES = ["?", "i1", "u8", "f2", ">f8", "g", "c16", "U3", "S2", "M8[s]", "m8[D]", "i1,f8"]
SETTINGS = [None, "", "\ud800", 10**40, math.nan, (), {}, {1: {2}}, b"\0", Fraction(1, 3), len, int]


def shaped(setting, rng, size):
    kind, shape = setting[:2]
    return {"": rng.integers(0, 2, (size, *shape)).astype(kind), "a\0": np.arange(size)}


def test_any_study_runs_stores_and_loads_alike(rng, tmp_path):
    for case, kind in enumerate(TYPES):
        shape = [(), (0,), (2, 1)][case % 3]
        settings = [(kind, shape, SETTINGS[i]) for i in (case, case - 1)[: 1 + case % 2]]
        given = {
            "replications": rng.choice([1, 9, 11]),
            "seed": [0, 2**64, 10**100][rng.integers(3)],
            "block_size": rng.choice([None, 4, 1000]),
            "common_random_numbers": rng.random() < 0.5,
        }
        alone, store = study.run(shaped, settings, **given), tmp_path / str(case)
        with ThreadPoolExecutor(2) as pool:
            for executor in (pool, None):
                found = study.run(shaped, settings, executor=executor, store=store, **given)
                assert study.Results((), found.arrays) == study.Results((), alone.arrays)
        for kept, own in zip(study.load(store), alone, strict=True):
            assert list(kept) == list(own)
            assert kept[""].dtype == own[""].dtype
            assert np.array_equal(kept[""][: given["replications"]], own[""])
        assert len(pickle.loads(pickle.dumps(alone))) == len(settings)
        assert str(alone)
        alone.summary().to_csv(tmp_path / "summary.csv")


def test_any_numbers_are_summed_up(rng):
    for _ in range(300):
        values = rng.choice(SIZES, rng.integers(1, 6))
        results = study.Results((0,), ({"x": values},))
        table = results.summary({"x": rng.choice(SIZES[:-2])}, quantiles=[0, 1e-300, 0.5, 1])
        row, seen = {name: own[0] for name, own in table.items()}, values[~np.isnan(values)]
        assert row["n"] == len(seen)
        if len(seen) and np.isfinite(seen).all():
            assert not any(own != own for own in row.values())
            exact = float(sum(map(Fraction, seen)) / len(seen))
            assert abs(row["mean"] - exact) <= 1e-15 * np.abs(seen).max() + 5e-324
            assert (row["q0"], row["q100"]) == (seen.min(), seen.max())


def test_no_settings(tmp_path):
    found = study.run(draws, [], replications=1, seed=0, store=tmp_path)
    assert found == study.load(tmp_path)
    assert (len(found), str(found)) == (0, "")


@pytest.mark.parametrize("name", ["small-samples", "nesting", "consistency", "min-cv"])
def test_a_ready_study_of_one_replication(name):
    table = study.ready(name, replications=1, seed=2**70, block_size=1)
    assert not any(value != value for column in table.values() for value in column)


@pytest.mark.parametrize(
    "change",
    [
        {"replications": 10**30},
        {"replications": 0},
        {"block_size": 10**30},
        {"seed": -1},
        {"seed": None},
        {"in_flight": 0},
        {"executor": 4},
        {"executor": ThreadPoolExecutor},
        {"store": ""},
        {"store": 3},
    ],
)
def test_a_wrong_argument_is_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        study.run(draws, [0], **{"replications": 1, "seed": 0} | change)
