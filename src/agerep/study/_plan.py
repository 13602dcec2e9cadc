"""How a study is cut into blocks, and how one block is run."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from agerep._errors import InputError

Arrays = dict[str, np.ndarray[Any, Any]]
Experiment = Callable[[Any, np.random.Generator, int], Mapping[str, Any]]


class Block(NamedTuple):
    """Replications from `start` on, of one setting."""

    setting: int
    number: int
    start: int
    size: int

    def __str__(self) -> str:
        last = self.start + self.size - 1
        return f"setting {self.setting}, block {self.number} (replications {self.start} to {last})"


def blocks(settings: int, replications: int, size: int | None) -> Iterator[Block]:
    """The cuts never depend on `replications`, so raising it only adds blocks. Stores rely on them.

    By default they grow, so that a small study is shared out and a large one has little overhead,
    and they fall on round numbers, so that few rows are run only to be left over.
    """
    for setting in range(settings):
        start = number = 0
        while start < replications:
            own = size or (
                10 if start < 100 else 100 if start < 1000 else 1000 if start < 10_000 else 5000
            )
            yield Block(setting, number, start, own)
            start, number = start + own, number + 1


def run_block(
    experiment: Experiment, setting: Any, seed: int, common: bool, block: Block
) -> Arrays:
    """The stream depends on the seed and the block's place alone."""
    key = (block.number,) if common else (block.number, block.setting)
    rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))
    returned = experiment(setting, rng, block.size)
    if not (hasattr(returned, "items") and len(returned)):
        raise InputError(f"experiment returned {returned!r:.60}: it must return a dict of arrays")
    return {name: _rows(name, value, block.size) for name, value in returned.items()}


def _rows(name: Any, value: Any, size: int) -> np.ndarray[Any, Any]:
    """A copy, since the experiment may use its array again."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"experiment returned {name!r} with masked values: fill them with NaN")
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"experiment returned {name!r} with rows of unequal lengths") from None
    if not isinstance(name, str) or array.dtype.hasobject or array.shape[:1] != (size,):
        raise InputError(
            f"experiment returned {name!r} with shape {array.shape} and type {array.dtype}: "
            f"each name must be a string, with an array of {size} rows and no objects"
        )
    return array
