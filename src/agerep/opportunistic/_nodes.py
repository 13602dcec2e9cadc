"""An assembly in whole nodes, which is all that the methods see."""

import math
from typing import NamedTuple

import numpy as np

from agerep._types import Flags, Floats, Indices, Shorts
from agerep.lifetime._encoding import Steps, Tree
from agerep.opportunistic._assembly import Assembly, checked_assembly, whole_nodes


def hazards_through(life: Tree | Steps, ages: Floats) -> Floats:
    """−log P(life > age)."""
    if isinstance(life, Tree):
        return life.hazards_at(ages)
    time, survival = life.time[0, : life.size[0]], life.survival[0, : life.size[0] - 1]
    alive = np.concatenate([[1], survival, [0]])
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(alive[np.searchsorted(time, ages * (1 + 1e-12), side="right")]))


def risks_after(life: Tree | Steps, age: float, step: float, count: int) -> Floats:
    """The chance of failing in each step, for a part that has lasted until then."""
    hazards = hazards_through(life, age + step * np.arange(count + 1))
    hazards[0] *= age > 0  # one that is dead on arrival is found at the next node
    with np.errstate(invalid="ignore"):
        return np.asarray(np.fmin(-np.expm1(-np.diff(hazards)), 1))


class Nodes(NamedTuple):
    """`risks` is [part, the one now or a new one, node], as in _core/rollout.pyx."""

    risks: Floats
    #: Which parts must be replaced now.
    due: Flags
    costs: Floats
    visit_cost: float
    #: The life of a new part, at its mean if it is random.
    planned: Indices

    @classmethod
    def of(cls, assembly: Assembly) -> "Nodes":
        """From the caller's terms."""
        parts, count, step = checked_assembly(assembly).parts, assembly.horizon, assembly.step
        risks, due, planned = np.empty((len(parts), 2, count)), [], []
        for own, part in zip(risks, parts, strict=True):
            if (life := part._random) is None:
                left, whole = whole_nodes([part.life - part.age, part.life], step)
                own[:] = np.arange(1, count + 1) >= [[left], [whole]]
                due.append(part.failed or left < 1)
            else:
                own[:] = [risks_after(life, age, step, count) for age in (part.age, 0.0)]
                due.append(
                    part.failed or hazards_through(life, np.array([part.age]))[0] == math.inf
                )
                whole = max(np.floor(min(life.mean() / step, 1e9) + 0.5), 1)
            planned.append(min(whole, count))
        costs = np.array([part.cost for part in parts])
        return cls(risks, np.array(due), costs, assembly.visit_cost, np.array(planned, np.intp))

    @property
    def horizon(self) -> int:
        """The number of nodes."""
        return int(self.risks.shape[-1])

    @property
    def alive(self) -> Floats:
        """[part, which, k]: the chance of lasting beyond k + 1 nodes."""
        return np.cumprod(1 - self.risks, axis=-1, dtype=np.float64)

    @property
    def random(self) -> Flags:
        """The parts whose lives in nodes are not sure."""
        alive = self.alive
        return np.asarray(((alive > 0) & (alive < 1)).any(axis=(1, 2)))

    @property
    def optional(self) -> Flags:
        """The working parts that could be worse than new ones. No other is worth replacing."""
        worse = self.risks[:, 0, :-1] > self.risks[:, 1, :-1] * (1 + 1e-9)
        return np.asarray(worse.any(axis=1) & ~self.due)

    def later(self, node: int, since: Indices, due: Flags) -> "Nodes":
        """As seen at a later node. `since` is when each part went in; −1 for the first."""
        count = self.horizon - node
        risks = self.risks[..., :count].copy()
        for i, start in enumerate(since.tolist()):
            risks[i, 0] = self.risks[i, int(start >= 0), node - max(start, 0) :][:count]
        return self._replace(risks=risks, due=due, planned=np.minimum(self.planned, count))

    def draw(self, scenarios: int, lives: int, rng: np.random.Generator) -> Shorts:
        """[scenario, k, part]: the node at which the present part falls due, and then new lives."""
        out, ended = np.empty((scenarios, lives + 1, len(self.due)), np.int16), 1 - self.alive
        for i, random in enumerate(self.random):
            u = rng.random((scenarios, lives + 1)) if random else np.full((1, 2), 0.5)
            out[:, 0, i] = 0 if self.due[i] else 1 + np.searchsorted(ended[i, 0], u[:, 0], "right")
            out[:, 1:, i] = 1 + np.searchsorted(ended[i, 1], u[:, 1:], "right")
        return out

    def when_due(self) -> tuple[float, Floats]:
        """The expected cost of replacing each part only when due, and the chance of each visit."""
        ends = -np.diff(self.alive, prepend=1.0, axis=-1)
        renewed = np.column_stack([self.due, ends[:, 0, :-1] * ~self.due[:, None]])
        for t in range(1, self.horizon):
            renewed[:, t] += (renewed[:, :t] * ends[:, 1, t - 1 :: -1]).sum(axis=1)
        visits = np.append(1, 1 - (1 - renewed[:, 1:]).prod(axis=0))
        return float(self.visit_cost * visits.sum() + self.costs @ renewed.sum(axis=1)), visits


class Choice(NamedTuple):
    """What a method decides."""

    replace: Flags
    cost: float
    #: The chance of a visit at each node, if the method knows it.
    visits: Floats | None = None
    error: float = 0.0
    gap: float = 0.0
