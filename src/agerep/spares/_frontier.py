"""The rules with the fewest failures for their cycle length, laid out along one number."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from agerep._costs import Costs
from agerep._errors import InputError
from agerep._results import doubt
from agerep._scalar_search import least_on_grid
from agerep._types import Floats
from agerep.age._doubts import doubts_about
from agerep.age._problem import Problem
from agerep.condition import HazardModel
from agerep.condition._policy import WINDOWED
from agerep.condition._solver import Rule, simplest, thresholds
from agerep.lifetime._encoding import Steps
from agerep.lifetime._life import Life

Price = Callable[[Rule], float]
#: The widest step in cycle length between neighbouring limits, as a share of the mean life.
_COARSEST = 0.05


class Frontier(ABC):
    """At inf is running to failure."""

    #: Where to look first, and whether there is anything between.
    grid: Floats
    smooth: bool

    def __init__(self) -> None:
        self.seen: dict[float, Rule] = {}

    def rule_at(self, at: float) -> Rule:
        """Each is worked out once."""
        if at not in self.seen:
            self.seen[at] = self._solve(at)
        return self.seen[at]

    @abstractmethod
    def _solve(self, at: float) -> Rule: ...

    @abstractmethod
    def doubts(self, rule: Rule) -> tuple[str, ...]:
        """The warnings that go with the chosen rule."""

    def polished(self, best: Rule, price: Price) -> Rule:
        """The best along the number, or a better one that the number skips."""
        return best


class LifeFrontier(Frontier):
    """The number is the age."""

    def __init__(self, life: Life) -> None:
        super().__init__()
        self.renewals = Problem.checked(life, Costs(preventive=1, failure=1), 0, 1)
        if self.renewals.batch:
            raise InputError(f"model is a batch of shape {self.renewals.batch}: give one life")
        self.failures = self.renewals._replace(costs=Costs(preventive=1e-300, failure=1))
        encoded = self.renewals.life
        if isinstance(encoded, Steps):
            ages = encoded.time[0, : encoded.size[0]]
        else:
            ages = np.unique(encoded.ages_at(np.geomspace(1e-15, 25, 300)))
        self.grid, self.smooth = (
            ages[(ages > 0) & (ages < math.inf)],
            not isinstance(encoded, Steps),
        )

    def _solve(self, at: float) -> Rule:
        age = np.array(at)
        renewals, failures = (
            float(self.renewals.cost_rate(age)),
            float(self.failures.cost_rate(age)),
        )
        cycle = (1 / renewals, failures / renewals) if renewals else (math.inf, 1.0)
        return Rule(thresholds(age[None]), *cycle)

    def doubts(self, rule: Rule) -> tuple[str, ...]:
        """Those of age replacement."""
        return doubts_about(float(rule.ages[0]), self.renewals.life.evidence)


class ModelFrontier(Frontier):
    """The number is the control limit."""

    smooth = True

    def __init__(self, model: HazardModel) -> None:
        super().__init__()
        self.solver = model._solver()
        usual, far = np.geomspace(1e-5, 100, 50), np.geomspace(1e-14, 1e7, 22)
        limits = np.union1d(usual, far[(far < 5e-6) | (far > 200)])
        limits /= self.solver.never.length
        for low, high in pairwise(limits.tolist()):
            self._fill(low, high)
        self.grid = np.array(sorted(self.seen))

    def _fill(self, low: float, high: float) -> None:
        """Under a nearly level hazard, a small change of limit spans very different rules."""
        first, second = self.rule_at(low), self.rule_at(high)
        gained = second.length - first.length
        if gained > _COARSEST * self.solver.never.length:
            tie = (second.failing - first.failing) / gained
            if low * (1 + 1e-6) < tie < high * (1 - 1e-6):
                self._fill(low, tie)
                self._fill(tie, high)

    def _solve(self, at: float) -> Rule:
        return self.solver.never if at == math.inf else self.solver.at_limit(at)

    def doubts(self, rule: Rule) -> tuple[str, ...]:
        """Those of replacement on condition."""
        return self.solver.warnings + doubt(rule.windowed, WINDOWED)

    def polished(self, best: Rule, price: Price) -> Rule:
        """Where the hazard is level or falls, ages jump with the limit.

        The pool's cost is not linear in the demand, so its least may lie inside such a jump.
        """
        options = [best]
        for side in (-1, 1):
            apart = {side * (own.length / best.length - 1): own for own in self.seen.values()}
            nearest = min((gap for gap in apart if gap > 1e-5), default=0.0)
            if nearest > 1e-3:
                options.append(self._between(best, apart[nearest], price))
        least = min(map(price, options))
        chosen = next(rule for rule in options if price(rule) <= least * (1 + 1e-9))
        return simplest(chosen, self.solver.follow, price)

    def _between(self, first: Rule, second: Rule, price: Price) -> Rule:
        """The cheapest as the ages that differ slide from one rule's to the other's."""
        low, high = np.sort([first.ages, second.ages], axis=0)

        def at(age: float) -> Rule:
            return self.solver.follow(np.clip(age, low, high))

        ages = self.solver.never.length * np.geomspace(1e-5, 30, 30)
        return at(least_on_grid(lambda age: price(at(age)), ages, 1e-6, 1))
