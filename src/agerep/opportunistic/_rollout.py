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

from agerep._core.rollout import make_rule, run_rule
from agerep._errors import InputError
from agerep._types import Flags, Floats, Shorts
from agerep.opportunistic._nodes import Choice, Nodes

_FEW, _MANY, _LIVES_KEPT = 160, 2000, 24
#: The search tries about this many rules, or fewer beyond 50 parts by 30 nodes.
_MOST_RULES = 700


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
        self.nodes, self.deadline, self.optional = nodes, deadline, nodes.optional
        self.rule = np.zeros((count, parts, count + 1), np.uint8)
        scenarios, kept = _MANY if nodes.random.any() else 1, min(count, _LIVES_KEPT)
        self.lives, self.fresh = (nodes.draw(scenarios, kept, rng) for _ in range(2))
        self.tried: dict[_Plan, float] = {}
        self.budget = max(_MOST_RULES * min(1500 / (parts * count), 1), 150)

    def adopt(self, plan: _Plan) -> Flags:
        """Make its rule, and give that rule's decision now."""
        nodes, chances = self.nodes, np.full(self.nodes.horizon, plan.chance)
        chances[list(plan.visits)] = 1
        make_rule(nodes.risks, nodes.costs, chances, plan.share * nodes.visit_cost, self.rule)
        return nodes.due | (self.optional & (self.rule[0, :, 0] > 0))

    def run(self, first: Flags, lives: Shorts) -> tuple[Floats, Floats]:
        """The present rule's cost in each scenario, and the share with a visit at each node."""
        visits, out = np.zeros(self.nodes.horizon), np.empty(len(lives))
        prices = self.nodes.costs, self.nodes.visit_cost
        run_rule(self.rule, first.view(np.uint8), *prices, lives, visits, out)
        return out, visits / len(lives)

    def cost(self, plan: _Plan) -> float:
        """On a few scenarios."""
        if plan not in self.tried:
            if self.tried and (len(self.tried) > self.budget or time.monotonic() > self.deadline):
                return math.inf
            self.tried[plan] = float(self.run(self.adopt(plan), self.lives[:_FEW])[0].mean())
        return self.tried[plan]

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
            return float(self.run(decision, self.lives[:scenarios])[0].mean()) * (
                1 + 1e-12 * int(decision.sum())
            )

        parts, least = np.flatnonzero(self.optional), cost(first)
        flips = np.eye(len(first), dtype=bool)[parts]
        if len(parts) <= 4:
            subsets = np.array(list(product([False, True], repeat=len(parts))), bool)
            return min(((cost(d), d) for d in first ^ (subsets @ flips)), key=lambda pair: pair[0])
        rough = cost(first, _FEW)
        gains = [rough - cost(first ^ flip, _FEW) for flip in flips]
        for flip in flips[np.argsort(gains, kind="stable")[::-1][:16]]:
            if time.monotonic() < self.deadline and (other := cost(first ^ flip)) < least:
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
    if np.count_nonzero(search.optional) > 4:
        plans = [
            min(plans, key=lambda plan: search.run(search.adopt(plan), search.lives)[0].mean())
        ]
    options = [(*search.improved(search.adopt(plan)), plan) for plan in plans]
    _, first, plan = min(options, key=lambda option: option[0])
    search.adopt(plan)
    costs, visits = search.run(first, search.fresh)
    return Choice(first, float(costs.mean()), visits, float(costs.std()) / math.sqrt(len(costs)))
