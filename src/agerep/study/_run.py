"""Running a study's blocks, here or on any executor."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._files import PathLike
from agerep._progress import progress_bar
from agerep.study._executors import Job, runner
from agerep.study._identity import describe, source_digest
from agerep.study._plan import Arrays, Block, Experiment, blocks, run_block
from agerep.study._results import Results
from agerep.study._store import Store, Study

_MOST_REPLICATIONS = 10**12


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
        The experiment must not change them.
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
    listed, rows = _listed(settings), _count("replications", replications)
    seed, common = check.whole_number("seed", seed, 0), bool(common_random_numbers)
    size = None if block_size is None else _count("block_size", block_size)
    run_all, table, folder = runner(executor, in_flight), _Collector(len(listed), rows), None
    if store is not None:
        study = Study(describe(experiment), describe(listed), seed, common, size)
        folder = Store.claim(store, study, source_digest(experiment))

    with progress_bar(rows * len(listed), "replications", progress) as report:

        def unfinished() -> Iterator[tuple[Block, Job]]:
            for block in blocks(len(listed), rows, size):
                if folder and (arrays := folder.load(block)):
                    report(table.add(block, arrays))
                else:
                    job = experiment, listed[block.setting], seed, common, block
                    yield block, partial(run_block, *job)

        def finish(block: Block, outcome: Job) -> None:
            try:
                report(table.add(block, arrays := outcome()))
            except Exception as error:
                error.add_note(f"In {block}, where the setting is {listed[block.setting]!r:.200}.")
                raise
            if folder:
                folder.save(block, arrays)

        run_all(unfinished(), finish)
    return Results(listed, tuple(table.arrays))


def load(store: PathLike) -> Results:
    """What a store holds so far, with no need of the experiment.

    Each setting has its blocks up to the first that is missing, and is given as it was recorded.
    """
    folder, arrays = Store(store), []
    for setting in range(len(folder.study.settings)):
        parts = []
        for block in blocks(1, _MOST_REPLICATIONS, folder.study.block_size):
            if not (part := folder.load(block._replace(setting=setting))):
                break
            parts.append((block, part))
        table = _Collector(1, sum(block.size for block, _ in parts))
        for pair in parts:
            table.add(*pair)
        arrays += table.arrays
    return Results(tuple(folder.study.settings), tuple(arrays))


def _listed(settings: Any) -> tuple[Any, ...]:
    """A set has no fixed order, and a mapping or a data frame would give only its names."""
    unfit = isinstance(settings, str | bytes | Mapping | set | frozenset)
    if unfit or hasattr(settings, "columns") or not np.iterable(settings):
        raise InputError(f"settings is {settings!r:.60}: it must be a sequence of settings")
    return tuple(settings)


def _count(name: str, value: int) -> int:
    if (count := check.whole_number(name, value, 1)) > _MOST_REPLICATIONS:
        raise InputError(f"{name} is {count}: it must be at most {_MOST_REPLICATIONS:,}")
    return count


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
                # Numbers turned to text would be spelled by the order in which blocks came.
                kinds = {array.dtype.kind, own[name].dtype.kind}
                if not (kinds <= set("biufc") or kinds in ({"U"}, {"S"}, {"m"}, {"M"})):
                    raise InputError(
                        f"{name!r} is {array.dtype} in one block, and {own[name].dtype} in another"
                    )
                own[name] = own[name].astype(np.result_type(array, own[name]))
            own[name][block.start : block.start + count] = array[:count]
        return count
