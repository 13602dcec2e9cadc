"""The best policy for a small assembly."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agerep._core import visits as kernel
from agerep._errors import InputError
from agerep._results import number
from agerep._types import Flags, Floats, Shorts
from agerep.opportunistic._nodes import Choice, Nodes

_MOST_BYTES, _SCENARIOS = 8e8, 2000
#: A problem is quick up to about a second of work, and this many values.
_QUICK_WORK, _QUICK_VALUES = 3e8, 3e7


class _Ages(NamedTuple):
    """One part's slots, as _core/visits.pyx describes."""

    #: The risk in each slot that a new part passes through.
    risks: Floats
    #: The present part's slot: one more than those, unless it is like a later part of some age.
    start: int

    @property
    def following(self) -> list[int]:
        """Each slot's next. The oldest stays as it is, and so does the present part's own."""
        ages = len(self.risks)
        return [*range(1, ages), ages - 1, *([ages] if self.start == ages else [])]

    @classmethod
    def of(cls, now: Floats, new: Floats, due: bool) -> "_Ages":
        now, new = (own[: 1 + np.argmax(np.append(own[:-1], 1) == 1)] for own in (now, new))
        # From where the risk stays level, as an exponential part's does, all ages are alike.
        varying = np.flatnonzero(~_alike(new, new[-1])).max(initial=0)
        risks = np.append(new, new[-1])[: varying + 2]
        if due:
            return cls(risks, 0)
        path = np.pad(risks, (0, len(now) - 1), "edge")
        ends_alike = _alike(risks, now[0]) & _alike(path[len(now) - 1 :], now[-1])
        slots = (s for s in np.flatnonzero(ends_alike) if _alike(path[s:][: len(now)], now).all())
        return cls(risks, int(next(slots, len(risks))))


def _alike(risks: Floats, others: Floats) -> Flags:
    return np.asarray(np.abs(risks - others) <= 1e-10 * others)


class Exact:
    """The dynamic program. Nothing large is built until `values` is asked for."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self._parts = list(map(_Ages.of, nodes.risks[:, 0], nodes.risks[:, 1], nodes.due))
        self.shape = [len(part.following) for part in self._parts]
        self.starts = np.array([part.start for part in self._parts], np.intp)
        self._offsets = np.cumsum([0, *self.shape], dtype=np.intp)
        self._following = np.concatenate([part.following for part in self._parts], dtype=np.intp)
        self._states = math.exp(min(sum(map(math.log, self.shape)), 690))

    @property
    def quick(self) -> bool:
        """Whether "auto" should take it."""
        values = self._states * self.nodes.horizon
        return values < _QUICK_VALUES and values * len(self.shape) < _QUICK_WORK

    def refuse_if_large(self) -> None:
        """Before anything is built or drawn."""
        count = self.nodes.horizon
        size = 8 * (self._states * (count + 2) + len(self._following) * count)
        if size > _MOST_BYTES:
            raise InputError(
                f"method='exact' would need {number(self._states, 2)} states and "
                f"{number(size / 1e9, 2)} GB for this assembly: use method='rollout'"
            )

    @cached_property
    def values(self) -> Floats:
        """[node, state]: the least expected cost after that node's replacements."""
        nodes, slots = self.nodes, len(self._following)
        risks = np.empty((nodes.horizon, slots))
        for i, part in enumerate(self._parts):
            own = risks[:, self._offsets[i] : self._offsets[i + 1]]
            own[:, : len(part.risks)] = part.risks
            own[:, len(part.risks) :] = nodes.risks[i, 0, :, None]
        out = np.empty((nodes.horizon, math.prod(self.shape)))
        kernel.solve(self._offsets, self._following, risks, nodes.costs, nodes.visit_cost, out)
        return out

    def follow(self, lives: Shorts) -> tuple[Floats, Floats, Choice]:
        """The best policy's cost in each scenario, its visits at each node, and its decision."""
        nodes, out = self.nodes, np.empty(len(lives))
        first, visits = np.empty(len(nodes.due), bool), np.zeros(nodes.horizon)
        slots = self._offsets, self._following, self.starts, nodes.ageing.view(np.uint8)
        prices = nodes.costs, nodes.visit_cost
        cost = kernel.follow(*slots, self.values, *prices, lives, first.view(np.uint8), visits, out)
        return out, visits, Choice(first, cost)


def exact(nodes: Nodes) -> Choice:
    """The decision and its cost are exact. The chances of later visits are simulated."""
    program, count = Exact(nodes), _SCENARIOS if nodes.random.any() else 1
    runs = map(program.follow, nodes.batches(count, np.random.default_rng(0)))
    _, visits, choices = zip(*runs, strict=True)
    return Choice(choices[0].replace, choices[0].cost, np.sum(visits, axis=0) / count)
