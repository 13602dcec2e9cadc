"""Hands blocks to this thread, a pool or a cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import partial
from itertools import islice
from typing import Any

from agerep import _arguments as check
from agerep._errors import InputError
from agerep.study._plan import Arrays, Block

Job = Callable[[], Arrays]
Jobs = Iterator[tuple[Block, Job]]
#: Called in the caller's thread, with a block and a function that gives its arrays or raises.
Finish = Callable[[Block, Job], None]


def runner(executor: Any, in_flight: int | None) -> Callable[[Jobs, Finish], None]:
    """Check the two arguments, and give the function that runs jobs there."""
    most = None if in_flight is None else check.whole_number("in_flight", in_flight, 1)
    if executor is None:
        return _in_turn
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise InputError(f"executor is {executor!r:.60}: it must be an Executor or a Dask client")
    pool = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    return partial(_share_out, pool, most or 4 * _workers(executor))


def _workers(executor: Any) -> int:
    """Executors have no public way to say."""
    workers: int = getattr(executor, "_max_workers", 16)
    client = getattr(executor, "_client", executor)
    return max(sum(client.nthreads().values()), workers) if hasattr(client, "nthreads") else workers


def _in_turn(jobs: Jobs, finish: Finish) -> None:
    for block, job in jobs:
        finish(block, job)


def _share_out(pool: Executor, most: int, jobs: Jobs, finish: Finish) -> None:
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
            # `wait` never reports a block that was cancelled by shutting the executor down.
            for future in sorted(done or filter(Future.done, pending), key=pending.__getitem__):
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
