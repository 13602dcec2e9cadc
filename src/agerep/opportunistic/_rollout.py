"""A good decision for a large assembly, by simulation.

First a search picks the best of the simple rules of _core/rollout.pyx, which differ in the visits
that they plan for. Then the decision now is improved, with that rule taking all later ones. Every
comparison is on the same scenarios, and the cost that is reported is from fresh ones.
"""

import math
import time
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from agerep._core.rollout import make_rule
from agerep._errors import InputError
from agerep._results import doubt
from agerep._types import Flags, Floats
from agerep.opportunistic._nodes import Choice, Nodes

_FEW, _MANY, _LIVES_KEPT = 160, 2000, 24
#: The search tries about this many rules, or fewer beyond 50 parts by 30 nodes.
_MOST_RULES = 700
#: With up to this many optional parts, every decision is tried.
_ALL_SUBSETS = 4


class _Plan(NamedTuple):
    """The visits planned, the chance of one at any other node, and a part's share of its cost."""

    visits: frozenset[int]
    chance: float
    share: float


class _Search:
    def __init__(self, nodes: Nodes, rng: np.random.Generator, deadline: float) -> None:
        count, parts = nodes.horizon, len(nodes.due)
        if parts * count**2 > 3e8:
            raise InputError(f"{parts} parts over {count} nodes is too large: take longer steps")
        self.nodes, self.deadline = nodes, deadline
        self.rule = np.zeros((count, parts, count + 1), np.uint8)
        # Lives that come round again bias a cost a little, but all rules' costs alike.
        self.lives = nodes.draw(_MANY if nodes.random.any() else 1, min(count, _LIVES_KEPT), rng)
        self.tried: dict[_Plan, float] = {}
        self.budget = max(_MOST_RULES * min(1500 / (parts * count), 1), 150)

    def adopt(self, plan: _Plan) -> Flags:
        """Make its rule, and give that rule's decision now."""
        nodes, chances = self.nodes, np.full(self.nodes.horizon, plan.chance)
        chances[list(plan.visits)] = 1
        make_rule(nodes.risks, nodes.costs, chances, plan.share * nodes.visit_cost, self.rule)
        return nodes.due | (nodes.optional & (self.rule[0, :, 0] > 0))

    def mean_cost(self, first: Flags, scenarios: int = _MANY) -> float:
        """Of that decision, with the present rule after it."""
        return float(self.nodes.run(self.rule, first, self.lives[:scenarios])[0].mean())

    @property
    def late(self) -> bool:
        """Whether the time limit has passed."""
        return time.monotonic() > self.deadline

    @property
    def spent(self) -> bool:
        """Whether to try no more rules."""
        return len(self.tried) > self.budget or (bool(self.tried) and self.late)

    def cost(self, plan: _Plan) -> float:
        """On a few scenarios."""
        if plan not in self.tried and not self.spent:
            self.tried[plan] = self.mean_cost(self.adopt(plan), _FEW)
        return self.tried.get(plan, math.inf)

    def best_plans(self) -> list[_Plan]:
        """A few to choose among."""
        nodes, none = self.nodes, frozenset[int]()
        breaks = 1 - float(np.prod(1 - 1 / nodes.planned[nodes.random]))
        chances = sorted({0.0, breaks / 2, breaks, (1 + breaks) / 2})
        shares = (0.0, 0.1, 0.25, 0.5, 1.0, 3.0)
        unplanned = min((_Plan(none, *pair) for pair in product(chances, shares)), key=self.cost)
        shortest = int(min(nodes.planned.min() + 1, nodes.horizon))
        periods = range(max(shortest - 2, 2), shortest + 1)
        starts = [
            _Plan(frozenset(range(first, nodes.horizon, period)), breaks / 2, 1.0)
            for period in periods
            for first in range(1, period + 1, -(-period // 10))
        ]
        for plan in [*sorted(starts, key=self.cost)[:2], unplanned]:
            for _ in range(4):
                before = plan
                for node in range(1, nodes.horizon):
                    if self.spent:
                        break
                    plan = min(_neighbours(plan, node, nodes.horizon), key=self.cost)
                tunings = [plan._replace(chance=c) for c in chances]
                plan = min(plan, *tunings, *(plan._replace(share=s) for s in shares), key=self.cost)
                if plan == before:
                    break
        # Many plans make the same rule, and so cost the same.
        distinct = {cost: plan for plan, cost in self.tried.items()}
        return [unplanned, *(distinct[cost] for cost in sorted(distinct)[:10])]

    def improved(self, first: Flags) -> tuple[float, Flags]:
        """The best decision near `first`, under the present rule, and its cost."""

        def cost(decision: Flags, scenarios: int = _MANY) -> float:
            """Keeping wins a tie."""
            return self.mean_cost(decision, scenarios) * (1 + 1e-12 * int(decision.sum()))

        flips = np.flatnonzero(self.nodes.optional)[:, None] == np.arange(len(first))
        if len(flips) <= _ALL_SUBSETS:
            subsets = np.array(list(product([False, True], repeat=len(flips))), bool)
            return min(((cost(d), d) for d in first ^ (subsets @ flips)), key=lambda pair: pair[0])
        least, rough = cost(first), [cost(first ^ flip, _FEW) for flip in flips if not self.late]
        for flip in flips[np.argsort(rough, kind="stable")[:16]]:
            if not self.late and (other := cost(first ^ flip)) < least:
                first, least = first ^ flip, other
        return least, first


def _neighbours(plan: _Plan, node: int, horizon: int) -> Iterator[_Plan]:
    """The plan itself; with a visit added or dropped; and with one, or all from there on, moved."""
    yield plan
    yield plan._replace(visits=plan.visits ^ {node})
    for shift in (-1, 1) if node in plan.visits else ():
        for moving in ({node}, {t for t in plan.visits if t >= node}):
            moved = {t + shift for t in moving if 0 < t + shift < horizon}
            yield plan._replace(visits=plan.visits - moving | moved)


def rollout(nodes: Nodes, rng: np.random.Generator, time_limit: float | None) -> Choice:
    """The decision, with the cost of following the simple rule after it."""
    search = _Search(nodes, rng, time.monotonic() + (time_limit or math.inf))
    plans = search.best_plans()
    if np.count_nonzero(nodes.optional) > _ALL_SUBSETS:
        plans = [min(plans, key=lambda plan: search.mean_cost(search.adopt(plan)))]
    options = [(*search.improved(search.adopt(plan)), plan) for plan in plans]
    _, first, plan = min(options, key=lambda option: option[0])
    warnings = doubt(search.late, "Time ran out: a longer search may find a better decision.")
    search.adopt(plan)
    count, costs, waiting, visits = len(search.lives), [], [], np.zeros(nodes.horizon)
    for lives in nodes.batches(count, rng):
        own, opened = nodes.run(search.rule, first, lives)
        costs.append(own)
        waiting.append(nodes.run(None, nodes.due, lives)[0])
        visits += opened
    cost, error = _controlled(np.hstack(costs), np.hstack(waiting), nodes.when_due()[0])
    return Choice(first, cost, visits / count, error, warnings)


def _controlled(costs: Floats, controls: Floats, known: float) -> tuple[float, float]:
    """A mean and its standard error, corrected by controls whose own mean is known.

    So a rule that only waits until parts are due shows no saving, nor any loss.
    """
    unit = float(max(costs.max(), controls.max(), known)) or 1.0  # squares could overflow
    costs, misses = costs / unit, (controls - known) / unit
    varied = misses.std() > 1e-9
    costs = costs - misses * (np.cov(costs, misses, ddof=0)[0, 1] / misses.var() if varied else 1)
    return unit * float(costs.mean()), unit * float(costs.std()) / math.sqrt(len(costs))
