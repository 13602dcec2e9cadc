import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import CALLS, dies_once, draws, fails_late
from samples import close
from scipy import stats

from agerep import AgerepWarning, Costs, InputError, study
from agerep.lifetime import Weibull

run = partial(study.run, replications=1234, seed=7)


def test_the_bits_do_not_depend_on_the_executor():
    alone = run(draws, [0, 5])
    assert alone[1]["pair"].shape == (1234, 2)
    assert len(np.unique([alone[0]["x"], alone[1]["x"] - 5])) == 2468
    for pool in (
        ThreadPoolExecutor(3),
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ):
        with pool:
            assert run(draws, [0, 5], executor=pool) == alone


def test_a_dask_cluster_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = [str(tmp_path / "trigger")]
    alone = run(dies_once, settings)
    Path(settings[0]).touch()
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert run(dies_once, settings, executor=client) == alone
        assert run(dies_once, settings, executor=client.get_executor()) == alone
    assert not Path(settings[0]).exists()


def test_a_killed_run_resumes_with_nothing_repeated(tmp_path):
    settings, store = [str(tmp_path / "trigger")], tmp_path / "store"
    alone = run(dies_once, settings)
    Path(settings[0]).touch()
    script = "from experiments import *; from agerep import study\n"
    script += f"study.run(dies_once, {settings!r}, replications=1234, seed=7, store={str(store)!r})"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1]).returncode
    assert study.load(store)[0]["x"].tolist() == alone[0]["x"][:100].tolist()
    CALLS.clear()
    assert run(dies_once, settings, store=store) == alone
    assert CALLS == [100] * 9 + [1000]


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


@pytest.mark.parametrize("threads", [0, 2])
def test_an_error_names_its_place_and_keeps_the_rest(tmp_path, threads):
    with (
        ThreadPoolExecutor(2) as pool,
        pytest.raises(ZeroDivisionError, match="setting 1, block 1"),
    ):
        run(fails_late, [0, 1], store=tmp_path, executor=pool if threads else None)
    assert [len(arrays["x"]) for arrays in study.load(tmp_path)] == [2000, 100]


def test_blocks_in_flight_are_bounded():
    class Counting(ThreadPoolExecutor):
        def submit(self, job):
            futures.append(super().submit(job))
            assert sum(not future.done() for future in futures) <= 3
            return futures[-1]

    futures = []
    with Counting(1) as pool:
        run(draws, range(5), executor=pool, in_flight=3)
    assert len(futures) == 100


def test_common_random_numbers():
    found = run(draws, [0, 5], common_random_numbers=True)
    assert found[1]["x"] - 5 == pytest.approx(found[0]["x"])


def test_the_summary(tmp_path, capsys):
    table = run(draws, [3], replications=40_000, progress=True).summary(lambda mean: {"x": mean})
    assert "replications" in capsys.readouterr().err
    table.to_csv(tmp_path / "out.csv")
    row = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert pd.DataFrame(table)["name"].tolist() == ["x", "pair[0]", "pair[1]"]
    for name, value, error in [
        ("bias", 0, 1),
        ("mse", 1, 2**0.5),
        ("q50", 3, 1.253),
        ("q95", 4.645, 2.113),
    ]:
        assert row[f"{name}_se"] == close(error / 200, 0.2)
        assert abs(row[name] - value) < 4 * error / 200


@pytest.mark.parametrize("returned", [[1], {"x": [1]}, {"x": [None] * 10}])
def test_a_wrong_return_is_named(returned):
    with pytest.raises(InputError, match="experiment returned"):
        run(lambda *_: returned, [0], replications=10)


def test_the_thesis_table():
    table = pd.DataFrame(study.ready("small-samples", replications=4000))
    expected = {
        "best_age_1": [2.0777, 1.4056, 0.6074],
        "best_cost": [1.6180, 1.0946, 0.4730],
        "age_1": [2.049, 1.529, 0.864],
        "age_2": [1.469, 1.093, 0.607],
        "age_3": [0.992, 0.735, 0.415],
        "estimated_cost": [1.457, 0.893, 0.272],
        "true_cost": [1.673, 1.141, 0.521],
    }
    for name, values in expected.items():
        # The expected values have errors of their own, from 8,000 replications.
        error = table.get(f"{name}_se", 0 * table[name]) * 1.23
        assert ((table[name][:3] - values).abs() < 3.5 * error[:3] + 6e-4).all()


def test_the_other_ready_studies():
    assert min(study.ready("nesting", replications=200)["nested"]) > 0.99
    assert (np.diff(study.ready("consistency", replications=100)["excess_cost"]) < 0).all()
    assert all(
        0.27 < share < 0.5 for share in study.ready("min-cv", replications=1000)["composite_wins"]
    )
