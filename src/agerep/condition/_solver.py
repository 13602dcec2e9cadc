"""What the Markov and semi-Markov solvers share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agerep._costs import Costs
from agerep._types import Floats
from agerep.lifetime import Distribution

#: For each state, the stretches of age (from, to) in which a unit is replaced.
Windows = tuple[tuple[tuple[float, float], ...], ...]


class Rule(NamedTuple):
    """When to replace, and the cycle that follows."""

    windows: Windows
    length: float
    failing: float

    @property
    def ages(self) -> Floats:
        """Each state's first age of replacement."""
        return np.array([own[0][0] if own else math.inf for own in self.windows])

    def cost_rate(self, costs: Costs) -> float:
        """Wu's equation 2.3."""
        spent = float(costs.preventive + (costs.failure - costs.preventive) * self.failing)
        return spent / self.length if self.length > 0 else math.inf


def thresholds(ages: Floats) -> Windows:
    """Replace from these ages on."""
    return tuple(((age, math.inf),) if age < math.inf else () for age in ages.tolist())


def iterate(at_limit: Callable[[float], Rule], never: Rule, costs: Costs) -> Rule:
    """Wu's algorithms 2-1 and 3-1: each rule's cost rate sets the next one's control limit."""
    extra, best = float(costs.failure - costs.preventive), never
    for _ in range(200 if extra > 0 else 0):
        cost = best.cost_rate(costs)
        rule = at_limit(cost / extra)
        if rule.cost_rate(costs) <= cost * (1 + 1e-9):
            best = rule
        if not rule.cost_rate(costs) < cost * (1 - 1e-9):
            break
    return best


class Solver(ABC):
    """A model, for a unit that is alive at the age `origin`. Times count from there."""

    #: The absolute error of `hazards`.
    accuracy: float

    def __init__(self, baseline: Distribution, link: Floats, origin: float) -> None:
        self.baseline, self.tree, self.link, self.origin = baseline, baseline._tree(), link, origin
        self.survived = float(baseline.cumulative_hazard(origin))
        self.warnings: tuple[str, ...] = ()
        levels = np.array([36.0, 100, 300, 700])
        ends = self.time_to(np.append(levels / link.min(), 1 / link.max()))
        settled = ends[:-1] * np.exp(-levels) < 1e-12 * ends[-1]
        #: When even the gentlest state has nothing left, and when the harshest starts to tell.
        self.last, self.soon = float(ends[settled.argmax() if settled.any() else -2]), ends[-1]
        self.end = float(self.tree.ages_at(np.array([math.inf]))[0]) - origin
        # Closer to the end of a bounded life than this, an age has too few digits left.
        self.last = min(self.last, self.end * (1 - 1e-9))

    def time_to(self, levels: Floats) -> Floats:
        """Until the baseline has gathered so much more hazard."""
        times = self.tree.ages_at(self.survived + levels) - self.origin
        return np.clip(times, 1e-13 * self.origin + 1e-280, 1e280)

    @abstractmethod
    def follow(self, ages: Floats) -> Rule:
        """The rule that replaces each state from its age on, when watched all the time."""

    @abstractmethod
    def at_limit(self, limit: float) -> Rule:
        """The rule with the least failing − limit·length."""

    @abstractmethod
    def hazards(self, times: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard of the unit's life, whatever its state."""

    def best(self, costs: Costs) -> Rule:
        """The cheapest rule, when watched all the time."""
        return iterate(self.at_limit, self.never, costs)

    @cached_property
    def never(self) -> Rule:
        """Running to failure."""
        return self.follow(np.full(len(self.link), math.inf))._replace(failing=1.0)

    @cached_property
    def scan(self) -> tuple[Floats, Floats]:
        """Ages over the whole life, and the baseline's hazard at each."""
        levels = np.geomspace(1e-12 / self.link.max(), 36 / self.link.min(), 120)
        marks = np.log(np.minimum(self.time_to(levels), self.last))
        ages = np.exp(np.union1d(marks, np.linspace(marks[0] - 1, marks[-1], 200)))
        return ages, np.asarray(self.baseline.hazard(ages))

    def born(self, initial: Floats, outcomes: Floats) -> tuple[float, float]:
        """A new unit's cycle, from [state, (length, failing)]. It may be dead on arrival."""
        alive = initial * np.exp(-self.link * self.survived)
        length, failing = alive @ outcomes
        return float(length), float(np.clip(failing + (initial - alive).sum(), 0, 1))
