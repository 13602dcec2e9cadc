"""An assembly in whole nodes, which is all that the methods see."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agerep._core.distribution import Function
from agerep._core.rollout import run_rule
from agerep._types import Bytes, Flags, Floats, Indices, Shorts
from agerep.lifetime._encoding import Steps, Tree
from agerep.opportunistic._assembly import Assembly, Part, checked_assembly, whole_nodes


def _steps_of(life: Steps) -> tuple[Floats, Floats]:
    """The ages at which the curve falls, and its height before each and after the last."""
    size = life.size[0]
    return life.time[0, :size], np.concatenate([[1], life.survival[0, : size - 1], [0]])


def _passed(time: Floats, ages: Floats) -> Indices:
    """How many of the rising times each age has reached, but for its last digits."""
    return np.searchsorted(time * (1 - 1e-12), ages, side="right")


def hazards_through(life: Tree | Steps, ages: Floats) -> Floats:
    """−log P(life > age)."""
    if isinstance(life, Tree):
        return life.hazards_at(ages)
    time, alive = _steps_of(life)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(alive[_passed(time, ages)]))


def atoms_of(life: Steps) -> tuple[Floats, Floats]:
    """The ages at which it can end, and the chance of each."""
    time, alive = _steps_of(life)
    return time, -np.diff(alive)


def _mean_left(life: Tree | Steps, age: float) -> float:
    """The mean further life; 0 where no part gets that far."""
    if isinstance(life, Tree):
        return float(np.fmax(life._at(Function.RESIDUAL_MEAN, np.array([age]))[0], 0))
    time, chances = atoms_of(life)
    later = slice(_passed(time, np.array([age]))[0] if age else 0, None)
    return (
        float(np.average(time[later] - age, weights=chances[later])) if chances[later].any() else 0
    )


def _in_nodes(part: Part, step: float, count: int) -> tuple[Floats, bool]:
    """One part's risks, as in `Nodes`, and whether it has reached the end of its life."""
    if (life := part._random) is None:
        lives = whole_nodes([[part.life - part.age], [part.life]], step)
        return (np.arange(1, count + 1) >= lives).astype(float), bool(lives[0, 0] < 1)
    ages = np.array([[part.age], [0.0]]) + step * np.arange(count + 1)
    hazards = hazards_through(life, ages.ravel()).reshape(2, -1)
    hazards[ages == 0] = 0  # one that is dead on arrival is found at the next node
    with np.errstate(invalid="ignore", over="ignore"):
        risks = np.fmin(-np.expm1(-np.diff(hazards)), 1).clip(0)
    # At a great age the differences lose digits, which must not pass for wear.
    if np.allclose(risks[0], risks[1], rtol=1e-14 * (part.age / step), atol=0):
        risks[0] = risks[1]
    return risks, bool(hazards[0, 0] == math.inf)


@dataclass(frozen=True, eq=False)
class Nodes:
    """Each array's first axis is the part."""

    #: [part, the one now or a new one, k]: having lasted k nodes, the chance of being due next.
    risks: Floats
    #: Which parts must be replaced now.
    due: Flags
    costs: Floats
    visit_cost: float
    #: The random lives, the ages and the step, in the caller's unit. Only means need them.
    lives: tuple[Tree | Steps | None, ...]
    ages: Floats
    step: float

    @classmethod
    def of(cls, assembly: Assembly) -> "Nodes":
        """From the caller's terms."""
        parts, step = checked_assembly(assembly).parts, assembly.step
        risks, spent = zip(*(_in_nodes(p, step, assembly.horizon) for p in parts), strict=True)
        return cls(
            risks=np.array(risks),
            due=np.logical_or(spent, [part.failed for part in parts]),
            costs=np.array([part.cost for part in parts]),
            visit_cost=assembly.visit_cost,
            lives=tuple(part._random for part in parts),
            ages=np.array([part.age for part in parts]),
            step=step,
        )

    @property
    def horizon(self) -> int:
        """The number of nodes."""
        return int(self.risks.shape[-1])

    @cached_property
    def alive(self) -> Floats:
        """[part, which, k]: the chance of lasting beyond k + 1 nodes."""
        return np.cumprod(1 - self.risks, axis=-1, dtype=np.float64)

    @cached_property
    def random(self) -> Flags:
        """The parts whose lives in nodes are not sure."""
        return np.asarray(((self.alive > 0) & (self.alive < 1)).any(axis=(1, 2)))

    @cached_property
    def optional(self) -> Flags:
        """The working parts that could be worse than new ones. No other is worth replacing."""
        worse = self.risks[:, 0, :-1] > self.risks[:, 1, :-1] * (1 + 1e-9)
        return np.asarray(worse.any(axis=1) & ~self.due)

    @cached_property
    def ageing(self) -> Flags:
        """The parts that could be optional at some node."""
        new = self.risks[:, 1, :-1]
        worse = new > np.minimum.accumulate(new, axis=1) * (1 + 1e-9)
        return np.asarray(self.optional | worse.any(axis=1))

    @cached_property
    def planned(self) -> Indices:
        """The life of a new part: at the node nearest its mean, if it is random."""
        return self._as_known(1)

    @cached_property
    def left(self) -> Indices:
        """The node at which the present part falls due, in the same way."""
        return np.where(self.due, 0, self._as_known(0))

    def _as_known(self, which: int) -> Indices:
        nodes = 1 + self.alive[:, which].sum(axis=1)
        for i, life in enumerate(self.lives):
            if life is not None and self.random[i]:
                nodes[i] = _mean_left(life, 0.0 if which else self.ages[i]) / self.step + 0.5
        return np.asarray(nodes.clip(1, self.horizon), np.intp)

    def later(self, node: int, since: Indices, due: Flags) -> "Nodes":
        """As seen at a later node. `since` is when each part went in; −1 for the first."""
        count, lasted = self.horizon - node, node - np.maximum(since, 0)
        risks = self.risks[..., :count].copy()
        for i, start in enumerate(since.tolist()):
            risks[i, 0] = self.risks[i, int(start >= 0), lasted[i] :][:count]
        ages = self.ages * (since < 0) + lasted * self.step
        return replace(self, risks=risks, due=due, ages=ages)

    def draw(self, scenarios: int, lives: int, rng: np.random.Generator) -> Shorts:
        """[scenario, k, part]: the node at which the present part falls due, and then new lives."""
        out, ended = np.empty((scenarios, lives + 1, len(self.due)), np.int16), 1 - self.alive
        for i, random in enumerate(self.random):
            u = rng.random((scenarios, lives + 1)) if random else np.full((1, 2), 0.5)
            out[:, 0, i] = 0 if self.due[i] else 1 + np.searchsorted(ended[i, 0], u[:, 0], "right")
            out[:, 1:, i] = 1 + np.searchsorted(ended[i, 1], u[:, 1:], "right")
        return out

    def batches(self, scenarios: int, rng: np.random.Generator) -> Iterator[Shorts]:
        """Scenarios with lives enough for any policy, in pieces of bounded size."""
        most = max(10**7 // (self.horizon * len(self.due)), 1)
        for first in range(0, scenarios, most):
            yield self.draw(min(most, scenarios - first), self.horizon, rng)

    def run(self, rule: Bytes | None, first: Flags, lives: Shorts) -> tuple[Floats, Floats]:
        """A rule's cost in each scenario, and its visits at each node. None is "when due"."""
        visits, costs = np.zeros(self.horizon), np.empty(len(lives))
        run_rule(rule, first.view(np.uint8), self.costs, self.visit_cost, lives, visits, costs)
        return costs, visits

    def when_due(self) -> tuple[float, Floats]:
        """The expected cost of replacing each part only when due, and the chance of each visit."""
        ends = self.risks * np.insert(self.alive[..., :-1], 0, 1, axis=-1)
        renewed = np.column_stack([self.due, ends[:, 0, :-1] * ~self.due[:, None]])
        for t in range(1, self.horizon):
            renewed[:, t] += (renewed[:, :t] * ends[:, 1, t - 1 :: -1]).sum(axis=1)
        with np.errstate(divide="ignore"):
            quiet = np.log1p(-np.minimum(renewed[:, 1:], 1)).sum(axis=0)
        visits = np.append(1, 0 - np.expm1(quiet))
        return float(self.visit_cost * visits.sum() + self.costs @ renewed.sum(axis=1)), visits


class Choice(NamedTuple):
    """What a method decides."""

    replace: Flags
    cost: float
    #: The chance of a visit at each node, if the method knows it.
    visits: Floats | None = None
    error: float = 0.0
    warnings: tuple[str, ...] = ()
