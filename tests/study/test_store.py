import json
import math
import shutil
import threading
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import CALLS, draws, every_kind, fails_late
from scipy import stats

from agerep import AgerepWarning, Costs, InputError, Lifetimes, study
from agerep.lifetime import Mixture, Weibull, kaplan_meier

run = partial(study.run, replications=1234, seed=7)


FIXTURE = Path(__file__).parent / "format_1"
FIXTURE_SETTINGS = [
    {"scale": 1, "life": Weibull(2, 1), "costs": Costs.from_ratio(0.5), "limit": math.inf},
    {"scale": 2.5, "records": Lifetimes([1, 2], failed=[1, 0]), "life": stats.gamma(2, scale=3)},
]


@dataclass
class Private:
    _value: int


class Scaled:
    __slots__ = ("calls", "lock", "scale")

    def __init__(self, scale):
        self.scale, self.calls, self.lock = scale, 0, threading.Lock()

    def __call__(self, setting, rng, size):
        self.calls += 1
        return {"x": self.scale * rng.random(size)}

    def method(self, setting, rng, size):
        return self(setting, rng, size)


def closure(scale):
    calls = 0

    def experiment(setting, rng, size):
        nonlocal calls
        calls += 1
        return {"x": scale * rng.random(size)} if calls else experiment

    return experiment


def scaled(scale, setting, rng, size):
    return {"x": scale * rng.random(size)}


def test_more_replications_add_only_new_blocks(tmp_path):
    first = run(draws, [0], store=tmp_path, replications=150)
    CALLS.clear()
    more = run(draws, [0], store=tmp_path, replications=400)
    assert CALLS == [100, 100]
    assert more == run(draws, [0], replications=400)
    assert more[0]["x"][:150].tolist() == first[0]["x"].tolist()


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 8},
        {"settings": [0, 2]},
        {"experiment": fails_late},
        {"block_size": 50},
        {"common_random_numbers": True},
    ],
)
def test_a_store_refuses_a_different_study(tmp_path, change):
    given = {"experiment": draws, "settings": [0, 1], "store": tmp_path, "replications": 10}
    run(**given)
    with pytest.raises(InputError, match=f"different study: its {next(iter(change))}"):
        run(**given | change)


@pytest.mark.parametrize(
    "make",
    [
        lambda k: Weibull(k, 1),
        Costs.from_ratio,
        stats.gamma,
        lambda k: {"a": np.full(2000, k)},
        lambda k: {k, "x"},
        lambda k: Lifetimes([1, k, 9]),
        lambda k: kaplan_meier([1, k, 9]),
        lambda k: Mixture([stats.gamma(k), Weibull(2, 1)], [1, 1]),
        lambda k: stats.rv_histogram(([1, k], [0, 1, 2]), density=False)(),
        lambda k: pd.DataFrame({"a": [0] * 99 + [k] + [0] * 99}),
        lambda k: pd.Index([0] * 999 + [k] + [0] * 999),
        lambda k: Weibull(k, 1).sf,
        lambda k: Private(k),
        lambda k: Scaled([k]),
        lambda k: closure({"scale": k}),
        lambda k: [np.longdouble(k), math.nan, 1j, range(10**12)],
    ],
)
def test_settings_of_any_kind_are_told_apart(tmp_path, make):
    def zeros(setting, rng, size):
        return {"x": np.zeros(size)}

    for _ in range(2):
        run(zeros, [make(2)], store=tmp_path, replications=10)
    with pytest.raises(InputError, match="different study"):
        run(zeros, [make(3)], store=tmp_path, replications=10)


def test_a_pickled_block_is_not_read_but_run_again(tmp_path):
    whole = run(draws, [0], store=tmp_path, replications=20)
    np.savez(tmp_path / "0" / "1.npz", np.array([{}] * 10), names=["x"])
    with pytest.warns(AgerepWarning, match="1.npz is damaged"):
        assert run(draws, [0], store=tmp_path, replications=20) == whole
    with pytest.raises(InputError, match="holds other files"):
        run(draws, [0], store=tmp_path / "0")


@pytest.mark.parametrize(
    "make",
    [
        closure,
        Scaled,
        lambda k: Scaled(k).method,
        lambda k: partial(scaled, k),
        lambda k: lambda s, r, n: {"x": k * r.random(n)},
        lambda k: lambda s, r, n, k=k: {"x": k * r.random(n)},
        lambda k: [lambda s, r, n: {"x": [s + 1] * n}, lambda s, r, n: {"x": [s - 1] * n}][k - 2],
    ],
)
def test_experiments_of_any_kind_are_told_apart(tmp_path, make):
    used = make(2)
    for experiment in (used, used, make(2)):
        run(experiment, [0], store=tmp_path, replications=10)
    with pytest.raises(InputError, match="different study: its experiment"):
        run(make(3), [0], store=tmp_path, replications=10)


def test_a_changed_list_in_a_closure_is_doubted(tmp_path):
    scales = [1]

    def experiment(setting, rng, size):
        return {"x": scales[0] * rng.random(size)}

    run(experiment, [0], store=tmp_path, replications=10)
    scales[0] = 2
    with pytest.warns(AgerepWarning, match="have changed"):
        run(experiment, [0], store=tmp_path, replications=10)


@pytest.mark.parametrize("source", ["ours/0/0.npz", "ours/1/1.npz", "theirs/0/1.npz"])
def test_a_block_from_elsewhere_is_run_again(tmp_path, source):
    given = {"settings": [0, 1], "replications": 20}
    whole = run(draws, store=tmp_path / "ours", **given)
    run(draws, store=tmp_path / "theirs", seed=8, **given)
    shutil.copy(tmp_path / source, tmp_path / "ours/0/1.npz")
    with pytest.warns(AgerepWarning, match="1.npz is damaged"):
        assert run(draws, store=tmp_path / "ours", **given) == whole


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"settings": [5]}, "do not match its checksum"),
        ({"checksum": None}, "do not match its checksum"),
        ({"format": 0}, "damaged"),
        ({"format": 2}, "newer agerep"),
        ({"kind": "agerep adaptive state"}, "not an agerep study"),
    ],
)
def test_a_damaged_manifest(tmp_path, change, message):
    run(draws, [0], store=tmp_path, replications=10)
    path = tmp_path / "study.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        study.load(tmp_path)


@pytest.mark.filterwarnings("error")
def test_format_1_opens_whole_and_goes_on_as_it_did(tmp_path):
    fresh = run(every_kind, FIXTURE_SETTINGS, replications=30)
    kept = study.load(FIXTURE)
    assert kept.settings[1]["scale"] == 2.5
    for old, new in zip(kept, fresh, strict=True):
        assert {k: v.tolist() for k, v in old.items()} == {
            k: v[:20].tolist() for k, v in new.items()
        }
    with np.load(FIXTURE / "0" / "0.npz") as block:
        assert json.loads(str(block["names"])) == ["share", "bits", "low", "word"]
    CALLS.clear()
    store = shutil.copytree(FIXTURE, tmp_path / "store")
    assert run(every_kind, FIXTURE_SETTINGS, replications=30, store=store) == fresh
    assert CALLS == [10, 10]
