"""The one progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    total: int, unit: str, shown: bool | None = None
) -> Iterator[Callable[[int], object]]:
    """Gives a function to report work done. By default it shows after a second, on a terminal."""
    if not (shown or (shown is None and sys.stderr is not None and sys.stderr.isatty())):
        yield lambda _: None
        return
    from tqdm import tqdm

    delay = 0 if shown else 1
    with tqdm(
        total=total, unit=f" {unit}", unit_scale=total > 9999, delay=delay, leave=False
    ) as bar:
        yield bar.update
