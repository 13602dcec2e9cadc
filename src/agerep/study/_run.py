"""Running a study's blocks, here or on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._files import PathLike
from agerep._progress import progress_bar
from agerep.study._identity import describe, source_digest
from agerep.study._plan import Arrays, Block, Experiment, blocks, run_block
from agerep.study._results import Results
from agerep.study._store import Store, read_manifest


def run(
    experiment: Experiment,
    settings: Iterable[Any],
    *,
    replications: int,
    seed: int,
    executor: Any = None,
    store: PathLike | None = None,
    progress: bool | None = None,
    common_random_numbers: bool = False,
    block_size: int | None = None,
    in_flight: int | None = None,
) -> Results:
    """Run an experiment many times at each setting. The bits never depend on where it runs.

    Parameters
    ----------
    experiment : function
        ``experiment(setting, rng, size)`` returns a dict of arrays with `size` rows. An exception
        in it reaches the caller as it is, with a note of the setting and block.
    settings : sequence
    replications : int
        For each setting. The last block is run whole, and any rows over are left out.
    seed : int
    executor : concurrent.futures.Executor or distributed.Client, optional
        By default, this thread.
    store : path, optional
        A folder for finished blocks. The same call then resumes, or adds replications.
    progress : bool, optional
        By default, a bar shows on a terminal.
    common_random_numbers : bool
        Give every setting the same streams, which sharpens comparisons between them.
    block_size : int, optional
        By default blocks grow from 10 replications to 5,000. It is part of what fixes the bits.
    in_flight : int, optional
        The most blocks handed to the executor at once. By default, four for each of its workers.

    Examples
    --------
    >>> from agerep import study
    >>> def experiment(scale, rng, size):
    ...     return {"life": rng.exponential(scale, size)}
    >>> study.run(experiment, [1, 10], replications=25, seed=1)[1]["life"].shape
    (25,)
    """
    if not callable(experiment):
        raise InputError(f"experiment is {experiment!r:.60}: it must be a function")
    if not np.iterable(settings) or isinstance(settings, str | dict):
        raise InputError(f"settings is {settings!r:.60}: it must be a sequence of settings")
    listed, rows = tuple(settings), check.whole_number("replications", replications, 1)
    seed, common = check.whole_number("seed", seed, 0), bool(common_random_numbers)
    size = None if block_size is None else check.whole_number("block_size", block_size, 1)
    pool, most = _pool(executor, in_flight)
    folder, table = None if store is None else Store(store), _Collector(len(listed), rows)
    if folder:
        study = {"experiment": describe(experiment), "settings": describe(listed), "seed": seed}
        ours = getattr(experiment, "__module__", "").startswith("agerep.")
        study |= {"common_random_numbers": common, "block_size": size}
        folder.claim(study, None if ours else source_digest(experiment))

    with progress_bar(rows * len(listed), "replications", progress) as report:

        def unfinished() -> Iterator[tuple[Block, Callable[[], Arrays]]]:
            for block in blocks(len(listed), rows, size):
                if folder and (arrays := folder.load(block)):
                    report(table.add(block, arrays))
                else:
                    job = experiment, listed[block.setting], seed, common, block
                    yield block, partial(run_block, *job)

        def finish(block: Block, outcome: Callable[[], Arrays]) -> None:
            try:
                report(table.add(block, arrays := outcome()))
            except Exception as error:
                error.add_note(f"In {block}, where the setting is {listed[block.setting]!r:.200}.")
                raise
            if folder:
                folder.save(block, arrays)

        if pool is None:
            for block, job in unfinished():
                finish(block, job)
        else:
            _share_out(pool, most, unfinished(), finish)
    return Results(listed, tuple(table.arrays))


def load(store: PathLike) -> Results:
    """What a store holds so far, with no need of the experiment.

    Each setting has its blocks up to the first that is missing, and is given as it was recorded.
    """
    folder, manifest = Store(store), read_manifest(Path(store))
    settings, size = manifest.get("settings"), manifest.get("block_size")
    if not isinstance(settings, list) or not (size is None or (type(size) is int and size > 0)):
        raise InputError(f"{os.fspath(store)} is damaged: its settings or block size are lost")
    arrays = []
    for setting in range(len(settings)):
        parts = []
        for block in blocks(1, 1 << 62, size):
            if not (part := folder.load(own := block._replace(setting=setting))):
                break
            parts.append((own._replace(setting=0), part))
        table = _Collector(1, sum(block.size for block, _ in parts))
        for pair in parts:
            table.add(*pair)
        arrays += table.arrays
    return Results(tuple(settings), tuple(arrays))


class _Collector:
    """Puts each block's rows in their place, in whatever order they come."""

    def __init__(self, settings: int, rows: int) -> None:
        self.arrays: list[Arrays] = [{} for _ in range(settings)]
        self.rows = rows

    def add(self, block: Block, arrays: Arrays) -> int:
        own = self.arrays[block.setting]
        if not own:
            own.update({k: np.zeros((self.rows, *v.shape[1:]), v.dtype) for k, v in arrays.items()})
        shapes = [{k: v.shape[1:] for k, v in table.items()} for table in (arrays, own)]
        if shapes[0] != shapes[1]:
            raise InputError(
                f"one block has the names and rows {shapes[0]}, and another {shapes[1]}"
            )
        count = min(block.size, self.rows - block.start)
        for name, array in arrays.items():
            if array.dtype != own[name].dtype:
                own[name] = own[name].astype(np.result_type(array, own[name]))
            own[name][block.start : block.start + count] = array[:count]
        return count


def _pool(executor: Any, in_flight: int | None) -> tuple[Executor | None, int]:
    workers = getattr(executor, "_max_workers", 16)
    client = getattr(executor, "_client", executor)
    if hasattr(client, "nthreads"):
        workers = max(sum(client.nthreads().values()), workers)
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError(f"executor is {executor!r:.60}: it must be an Executor or a Dask client")
    return executor, 4 * workers if in_flight is None else check.whole_number(
        "in_flight", in_flight, 1
    )


def _share_out(
    pool: Executor,
    most: int,
    jobs: Iterator[tuple[Block, Callable[[], Arrays]]],
    finish: Callable[[Block, Callable[[], Arrays]], None],
) -> None:
    """After an error it starts nothing more, but keeps the blocks that were under way."""
    pending: dict[Future[Arrays], Block] = {}
    errors: list[Exception] = []
    try:
        while True:
            for block, job in islice(jobs, 0 if errors else most - len(pending)):
                pending[pool.submit(job)] = block
            if not pending:
                break
            done, _ = wait(pending, timeout=0.5, return_when=FIRST_COMPLETED)
            for future in sorted(done, key=pending.__getitem__):
                try:
                    finish(pending.pop(future), future.result)
                except Exception as error:
                    errors.append(error)
            if errors:
                pending = {f: b for f, b in pending.items() if not f.cancel()}
    finally:
        for future in pending:
            future.cancel()
    if errors:
        raise errors[0]
