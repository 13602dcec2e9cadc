"""The best policy for a small assembly."""

import math

import numpy as np

from agerep._core import visits as kernel
from agerep._errors import InputError
from agerep._results import number
from agerep._types import Floats, Indices, Shorts
from agerep.opportunistic._nodes import Choice, Nodes

_MOST_BYTES = 8e8


class Slots:
    """Each part's possible ages, as _core/visits.pyx describes."""

    def __init__(self, nodes: Nodes) -> None:
        following, risks, starts, count = [], [], [], nodes.horizon
        for (now, new), due in zip(nodes.risks, nodes.due, strict=True):
            ages = 1 + int(np.argmax(np.append(new[:-1], 1) == 1))
            # From where the risk stays level, as an exponential part's does, all ages are alike.
            level = np.flatnonzero(np.abs(new[:ages] - new[ages - 1]) > 1e-10 * new[ages - 1])
            ages = max(level.max(initial=-1) + 2, 2)
            own = np.append(new, 0)[:ages]
            after = np.minimum(np.arange(ages) + 1, ages - 1)
            table = np.tile(own, (count, 1))
            # The present part needs a slot of its own, unless it is like a later one of some age.
            needed = 1 + int(np.argmax(np.append(now[:-1], 1) == 1))
            paths = own[np.minimum(np.arange(ages)[:, None] + np.arange(needed), ages - 1)]
            alike = (np.abs(paths - now[:needed]) <= 1e-10 * now[:needed]).all(axis=1) | due
            if not alike.any():
                after, table = np.append(after, ages), np.column_stack([table, now])
            starts.append(int(alike.argmax()) if alike.any() else ages)
            following.append(after)
            risks.append(table)
        self.nodes, self.shape = nodes, [len(after) for after in following]
        self.offsets, self.starts = (
            np.cumsum([0, *self.shape], dtype=np.intp),
            np.array(starts, np.intp),
        )
        self.following: Indices = np.concatenate(following, dtype=np.intp)
        self.risks = np.hstack(risks)
        self.states = math.exp(min(sum(map(math.log, self.shape)), 700))

    @property
    def work(self) -> float:
        """Roughly the nanoseconds that `values` takes."""
        return 3 * self.states * len(self.shape) * self.nodes.horizon

    def values(self) -> Floats:
        """[node, state]."""
        size = 8 * self.states * (self.nodes.horizon + 2)
        if size > _MOST_BYTES:
            raise InputError(
                f"method='exact' would need {number(self.states, 2)} states and "
                f"{number(size / 1e9, 2)} GB for this assembly: use method='rollout'"
            )
        out = np.empty((self.nodes.horizon, math.prod(self.shape)))
        prices = self.nodes.costs, self.nodes.visit_cost
        kernel.solve(self.offsets, self.following, self.risks, *prices, out)
        return out

    def follow(self, values: Floats, lives: Shorts) -> tuple[Choice, Floats]:
        """The decision now, and the best policy's cost in each scenario."""
        nodes, out = self.nodes, np.empty(len(lives))
        first, visits = np.empty(len(nodes.due), bool), np.zeros(nodes.horizon)
        tables = self.offsets, self.following, self.starts, values, nodes.costs, nodes.visit_cost
        cost = kernel.follow(*tables, lives, first.view(np.uint8), visits, out)
        return Choice(first, cost, visits / len(lives)), out


def exact(nodes: Nodes) -> Choice:
    """The decision and its cost are exact. The chances of later visits are from 2,000 scenarios."""
    slots = Slots(nodes)
    lives = nodes.draw(2000 if nodes.random.any() else 1, nodes.horizon, np.random.default_rng(0))
    return slots.follow(slots.values(), lives)[0]
