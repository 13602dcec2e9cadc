"""What the Markov and semi-Markov solvers share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agerep._costs import Costs
from agerep._errors import InputError
from agerep._types import Floats
from agerep.lifetime import Distribution

#: For each state, the stretches of age (from, to) in which a unit is replaced.
Windows = tuple[tuple[tuple[float, float], ...], ...]

#: The latest time that is followed, and the same as a multiple of the harshest state's life.
_LATEST, _WIDEST = 1e280, 1e60


class Rule(NamedTuple):
    """When to replace, and the cycle that follows."""

    windows: Windows
    length: float
    failing: float

    @property
    def ages(self) -> Floats:
        """Each state's first age of replacement."""
        return np.array([own[0][0] if own else math.inf for own in self.windows])

    @property
    def windowed(self) -> bool:
        """Whether some state stops being replaced at a later age."""
        return self.windows != thresholds(self.ages)

    def cost_rate(self, costs: Costs) -> float:
        """Wu's equation 2.3."""
        spent = float(costs.preventive + (costs.failure - costs.preventive) * self.failing)
        return spent / self.length if self.length > 0 else math.inf


def thresholds(ages: Floats) -> Windows:
    """Replace from these ages on."""
    return tuple(((age, math.inf),) if age < math.inf else () for age in ages.tolist())


def simplest(rule: Rule, follow: Callable[[Floats], Rule], price: Callable[[Rule], float]) -> Rule:
    """Plain thresholds, where the rest of the windows make no difference to the cost."""
    if not rule.windowed:
        return rule
    plain = follow(rule.ages)
    return plain if price(plain) <= price(rule) * (1 + 1e-7) else rule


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
    #: The cumulative hazards that span the ages at which `hazards` is good for a table.
    table_levels: tuple[float, ...]
    #: The chance of each state at the origin.
    initial: Floats

    def __init__(self, baseline: Distribution, link: Floats, origin: float) -> None:
        self.baseline, self.tree, self.link, self.origin = baseline, baseline._tree(), link, origin
        self.survived = float(baseline.cumulative_hazard(origin))
        self.warnings: tuple[str, ...] = ()
        levels = np.array([36.0, 100, 300, 700])
        marks = [1e-13 / link.max(), 1 / link.max(), 1]
        times = self.time_to(np.append(marks, levels / link.min()))
        first, harshest, typical = times[:3].tolist()
        if self.survived == 0 and first <= max(1e-270 * typical, 1e-280):
            raise InputError(
                f"baseline is {baseline}: with these links, units fail at ages too close to 0 for "
                "a floating-point number"
            )
        #: When the harshest state starts to tell.
        self.soon: float = harshest
        latest = min(_LATEST, _WIDEST * self.soon)
        ends = np.minimum(times[3:], latest)
        settled = (ends * np.exp(-levels) < 1e-12 * self.soon) & (ends < latest)
        #: When even the gentlest state has nothing left.
        self.last = float(ends[settled.argmax() if settled.any() else -1])
        #: Whether the mean life is sure not to hang on the very oldest units.
        self.light_tail = bool(settled[0])
        self.end = float(self.tree.ages_at(np.array([math.inf]))[0]) - origin
        # Closer to the end of a bounded life than this, an age has too few digits left.
        # Under a small link many units get that far, and all of them then fail.
        self.cut_short = self.last > self.end * (1 - 1e-9)
        self.last = min(self.last, self.end * (1 - 1e-9))

    def _doubt(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings += (message,)

    def time_to(self, levels: Floats) -> Floats:
        """Until the baseline has gathered so much more hazard."""
        times = self.tree.ages_at(self.survived + levels) - self.origin
        return np.clip(times, 1e-13 * self.origin + 1e-280, _LATEST)

    @abstractmethod
    def follow(self, ages: Floats) -> Rule:
        """The rule that replaces each state from its age on, when watched all the time."""

    @abstractmethod
    def at_limit(self, limit: float) -> Rule:
        """The rule with the least failing − limit·length."""

    @abstractmethod
    def hazards(self, times: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard of the unit's life, whatever its state."""

    @abstractmethod
    def reaches_the_end(self) -> bool:
        """Whether next to none of the mean life lies beyond the ages that are followed."""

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
        low, high = math.log(1e-12 / self.link.max()), math.log(36 / self.link.min())
        levels = np.exp(low + (high - low) / 119 * np.arange(120))
        marks = np.log(np.minimum(self.time_to(levels), self.last))
        ages = np.exp(np.union1d(marks, np.linspace(marks[0] - 1, marks[-1], 200)))
        return ages, np.asarray(self.baseline.hazard(ages))

    @cached_property
    def _arriving(self) -> tuple[Floats, float]:
        alive = self.initial * np.exp(-self.link * self.survived)
        return alive, float((self.initial - alive).sum())

    def born(self, outcomes: Floats) -> tuple[float, float]:
        """A new unit's cycle, from [state, (length, failing)]. It may be dead on arrival."""
        alive, dead = self._arriving
        length, failing = (alive @ outcomes).tolist()
        return length, min(max(failing + dead, 0.0), 1.0)
