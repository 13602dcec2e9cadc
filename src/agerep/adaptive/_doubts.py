"""Signs that the pilot has misled a procedure."""

import math
from itertools import compress
from statistics import median

from agerep._results import doubt, number
from agerep.adaptive._state import State

_ENOUGH_FAILURES, _ENOUGH_RESULTS = 5, 16


def doubts(state: State, estimate: float) -> tuple[str, ...]:
    """The text of each that applies."""
    failures = [result.age for result in state.results if result.failed]
    oldest_failure = max([*compress(state.pilot_ages, state.pilot_failed), *failures])
    return _on_another_scale(state, failures) + doubt(
        len(state.results) >= _ENOUGH_RESULTS and oldest_failure <= estimate < math.inf,
        "The estimate is at or beyond the oldest failure on record, so the best age may be much "
        "later. Letting a few units run to failure would show.",
    )


def _on_another_scale(state: State, failures: list[float]) -> tuple[str, ...]:
    if len(failures) < _ENOUGH_FAILURES:
        return ()
    typical, oldest = median(failures), max(state.pilot_ages)
    # A few young failures among many planned removals are no sign of it.
    too_young = typical < oldest / 100 and 2 * len(failures) > len(state.results)
    return doubt(
        too_young or typical > 10 * oldest,
        f"Units fail at about {number(typical, 3)}, far from the pilot's oldest age of "
        f"{number(oldest, 3)}, which sets the procedure's scale. Check the unit of time, or start "
        "again with these records in the pilot.",
    )
