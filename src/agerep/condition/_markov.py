"""The solver for a Markov process. It is exact for any hazard."""

import math

import numpy as np

from agerep._core.markov import Chain
from agerep._types import Floats
from agerep.condition._solver import Rule, Solver, thresholds
from agerep.lifetime import Distribution


class MarkovSolver(Solver):
    """`initial` is the chance of each state at the origin."""

    accuracy = 2e-11

    def __init__(
        self, baseline: Distribution, link: Floats, rates: Floats, initial: Floats, origin: float
    ) -> None:
        super().__init__(baseline, link, origin)
        self.rates, self.initial = rates, initial
        self.chain = Chain(self.tree.over(()), rates, link)

    def spans(self, starts: Floats, ends: Floats, *, moves: bool = False) -> Floats:
        """As `Chain.spans`."""
        out = np.empty((len(starts), len(self.link), 2 + moves * len(self.link)))
        self.chain.spans(starts, ends, out)
        return out

    def follow(self, ages: Floats) -> Rule:
        outcomes = np.zeros((len(ages), 2))
        self.chain.follow(np.minimum(ages, self.last), outcomes)
        return Rule(thresholds(ages), *self.born(self.initial, outcomes))

    def at_limit(self, limit: float) -> Rule:
        states = len(self.link)
        outcomes, events = np.zeros((states, 2)), np.empty((200 * states, 2))
        young = min(self.soon, self.never.length) * 1e-2
        events = events[: self.chain.stop_best(limit, self.last, young, outcomes, events)]
        # What happens this close to the last age comes of stopping there, and not of the model.
        ending = self.time_to(np.array([self.baseline.cumulative_hazard(self.last)]) * 0.6)[0]
        ages = np.where(events[:, 0] >= ending, math.inf, events[:, 0])
        windows = []
        for state in range(states):
            edges = [math.inf, *ages[events[:, 1] == state].tolist(), 0.0]
            pairs = zip(edges[1::2], edges[::2], strict=False)
            windows.append(tuple(pair for pair in pairs if pair[0] < pair[1])[::-1])
        return Rule(tuple(windows), *self.born(self.initial, outcomes))

    def hazards(self, times: Floats) -> tuple[Floats, Floats]:
        forward = Chain(self.tree.over(()), np.ascontiguousarray(self.rates.T), self.link)
        order, out = np.argsort(times, axis=None), np.empty((2, times.size))
        forward.survive(self.origin, self.initial.copy(), times.ravel()[order], out)
        out[:, order] = out.copy()
        return out[0].reshape(times.shape), out[1].reshape(times.shape)
