"""A procedure in service."""

import math
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._core.campaign import Service
from agerep._costs import Costs
from agerep._errors import FitError, InputError, warn
from agerep._files import PathLike
from agerep._results import number
from agerep._types import Seed
from agerep.adaptive._doubts import doubts
from agerep.adaptive._settings import Settings
from agerep.adaptive._state import (
    AGE,
    LARGEST_PILOT,
    SMALLEST_SCALE,
    Outcome,
    State,
    Ticket,
    read_state,
    write_state,
)
from agerep.lifetime._records import Records, one_sample


class Procedure:
    """Sets each unit's limit, and learns from how it ends. `start` and `load` make one."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._restart()

    def _restart(self) -> None:
        """All that it knows follows from its results, in the order in which they came."""
        state = self._state
        ages, flags = np.array(state.pilot_ages), np.array(state.pilot_failed, np.uint8)
        order = np.lexsort((1 - flags, ages))
        room = 2 * len(state.results) + 256
        self._service = Service(
            state.settings.encoded(), ages[order], flags[order], state.key, room
        )
        for age, failed, ticket in state.results:
            self._service.learn(age, failed, *ticket)

    @property
    def method(self) -> str:
        """Which procedure this is."""
        return self._state.settings.method

    @property
    def estimate(self) -> float:
        """The best age as far as is known; inf to run to failure. Limits are set a little later."""
        return self._service.estimate()

    @property
    def recorded(self) -> int:
        """The number of results since the pilot."""
        return len(self._state.results)

    @property
    def pending(self) -> tuple[float, ...]:
        """The limits that were given out and have no result yet, oldest first."""
        return tuple(ticket.limit for ticket in self._state.pending)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the estimate. `record` issues them after 1, 2, 4, 8, … results."""
        return doubts(self._state, self.estimate)

    def next_age(self) -> float:
        """The limit for one more unit that enters service; inf to run it to failure."""
        self._state.pending.append(self._ticket())
        return self._state.pending[-1].limit

    def _ticket(self) -> Ticket:
        return Ticket(*self._service.issue(self.recorded + len(self._state.pending)))

    def record(self, age: float, failed: bool, *, limit: float | None = None) -> None:
        """Learn how one unit ended. Results may come late, and in any order.

        Parameters
        ----------
        age : float
            At its failure or its removal.
        failed : bool
        limit : float, optional
            The limit that it ran under, which Bather's and Frees and Ruppert's methods use. By
            default it is the pending one nearest a removal's age, or the oldest above a failure's.
        """
        ended, flag = check.scalar("age", age, AGE), check.flags("failed", failed)
        if flag.ndim:
            raise InputError("failed must be one True or False: record each unit in turn")
        stated = None if limit is None else check.scalar("limit", limit, check.POSITIVE_LIMIT)
        ticket = self._redeem(ended, bool(flag), stated)
        ticket = ticket._replace(limit=max(stated or ticket.limit, ended))
        if not self._service.room:
            self._restart()
        self._service.learn(ended, bool(flag), *ticket)
        self._state.results.append(Outcome(ended, bool(flag), ticket))
        # Looking only as the count doubles keeps the work for each result constant.
        if self.recorded.bit_count() == 1:
            warn(self.warnings)

    def _redeem(self, age: float, failed: bool, limit: float | None) -> Ticket:
        """Take out the pending ticket that fits a result best, or make one if there is none."""
        pending = self._state.pending
        if not pending:
            return self._ticket()
        if failed and limit is None:
            for place, ticket in enumerate(pending):
                if ticket.limit >= age:
                    return pending.pop(place)
        target = limit or age
        gaps = [0.0 if own == target else abs(own - target) for own in self.pending]
        return pending.pop(gaps.index(min(gaps)))

    def save(self, path: PathLike) -> None:
        """Write all that it knows as JSON. The file is replaced whole, or not at all."""
        write_state(path, self._state)

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._state
        return Procedure, (state._replace(results=[*state.results], pending=[*state.pending]),)

    def __repr__(self) -> str:
        age = "run to failure" if self.estimate == math.inf else number(self.estimate)
        return f"<Procedure {self.method}: {self.recorded} results, estimate {age}>"


def start(
    costs: Costs,
    pilot: Records,
    *,
    method: str = "auto",
    rng: Seed = None,
    margin: float | None = None,
    exploration: float | None = None,
) -> Procedure:
    """Begin to learn the best age while replacing near it (Aras).

    Parameters
    ----------
    costs : Costs
    pilot : array or Lifetimes
        A few lives to start from. They set the scale of every default.
    method : {"auto", "bather", "frees-ruppert", "aras-whitaker"}
    rng : seed or numpy.random.Generator, optional
        "bather" and "auto" draw the few units that they let run to failure.
    margin, exploration : float, optional
        How far past the estimate units run: a lasting part, and one that fades. For "aras-whitaker"
        they are shares of the pilot's mean, and for "auto" of the estimate.

    Examples
    --------
    >>> from agerep import Costs, adaptive
    >>> procedure = adaptive.start(Costs(preventive=1, failure=5), [620, 790, 880, 950, 1100])
    >>> limit = procedure.next_age()
    >>> procedure.record(limit, failed=False)
    >>> procedure.recorded
    1
    """
    settings = Settings.checked(costs, method, margin, exploration)
    records = one_sample(pilot, "pilot")
    if records._upper is not None or records._entry is not None:
        raise InputError("pilot must hold failures and running units, all watched from new")
    check.reject("count", records.count, records.count % 1 != 0, "a pilot needs whole counts")
    if records.count.max() > LARGEST_PILOT or records.count.sum() > LARGEST_PILOT:
        raise InputError(f"pilot has over {LARGEST_PILOT:,} units: that is plenty for optimal_age")
    ages = check.array("pilot", records.time, AGE)
    counts = records.count.astype(int)
    ages, failed = np.repeat(ages, counts), np.repeat(records.failed, counts)
    if not (failed & (ages > 0)).any():
        raise FitError("the pilot holds no failure beyond age 0: run a few units to failure first")
    if ages[failed].max() < SMALLEST_SCALE:
        raise InputError(f"pilot's failures are all below {SMALLEST_SCALE}: use a smaller unit")
    key = int(check.generator(rng).integers(1 << 53))
    return Procedure(State(settings, ages.tolist(), failed.tolist(), key, [], []))


def load(path: PathLike) -> Procedure:
    """A saved procedure, which goes on exactly as it would have."""
    return Procedure(read_state(path))
