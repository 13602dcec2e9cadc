import multiprocessing
import subprocess
import sys
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import CALLS, dies_once, draws, fails_late

from agerep import InputError, study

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


@pytest.mark.parametrize(
    "returned",
    [
        [1],
        {"x": [1]},
        {"x": [None] * 10},
        {"x": [[1], [1, 2]] * 5},
        {"x": np.ma.masked_less(np.arange(10), 3)},
    ],
)
def test_a_wrong_return_is_named(returned):
    with pytest.raises(InputError, match="experiment returned"):
        run(lambda *_: returned, [0], replications=10)


@pytest.mark.parametrize("settings", [{1, 2}, {"a": 1}, "ab", 3, pd.DataFrame({"a": [1]})])
def test_settings_must_be_a_sequence(settings):
    with pytest.raises(InputError, match="settings is"):
        run(draws, settings)


def test_blocks_may_widen_their_type_but_not_change_its_kind():
    def experiment(late, rng, size):
        return {"x": np.full(size, 1 if size == 10 else late)}

    assert run(experiment, [0.5])[0]["x"][99:101].tolist() == [1, 0.5]
    with pytest.raises(InputError, match="in one block"):
        run(experiment, ["half"])


def test_a_cancelled_block_is_not_awaited_for_ever():
    class ShutDown(Executor):
        def submit(self, job):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(CancelledError, match="setting 0, block 0"):
        run(draws, [0], executor=ShutDown())
