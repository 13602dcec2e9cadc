"""The solver for a Markov process. It is exact for any hazard."""

import math
from functools import cached_property

import numpy as np

from agerep._core.markov import Chain
from agerep._types import Floats
from agerep.condition._solver import Rule, Solver, thresholds
from agerep.lifetime import Distribution


class MarkovSolver(Solver):
    """`rates` is the generator."""

    accuracy = 2e-11
    table_levels = (1e-9, 1e-7, 1e-5, 1e-3, 0.03, 0.7, 3, 8, 16, 30)

    def __init__(
        self, baseline: Distribution, link: Floats, rates: Floats, initial: Floats, origin: float
    ) -> None:
        super().__init__(baseline, link, origin)
        self.rates, self.initial = rates, initial
        self.chain = Chain(self.tree.over(()), rates, link)

    @cached_property
    def extinction(self) -> float:
        """An age after which no decision can matter."""
        ages = np.geomspace(min(self.never.length, self.last), self.last, 150)
        over = self.hazards(ages)[0] > 25
        return float(ages[over.argmax()]) if over.any() else self.last

    def spans(self, starts: Floats, ends: Floats, *, moves: bool = False) -> Floats:
        """As `Chain.spans`."""
        out = np.empty((len(starts), len(self.link), 2 + moves * len(self.link)))
        self.chain.spans(starts, ends, out)
        final = ends >= self.origin + self.last
        out[final, :, 1], out[final, :, 2:] = 1, 0
        return out

    def outlook(self, ages: Floats, within: float) -> Floats:
        """[age, state]: the time in service and the chance of failure `within` so much more age.

        The ages rise, and the last is the origin.
        """
        end = self.origin + self.last
        if within < math.inf:
            return self.spans(ages, np.minimum(ages + within, end))
        table = self.spans(ages, np.append(ages[1:], end), moves=True)
        for k in reversed(range(len(ages) - 1)):  # each age takes up where the next leaves off
            table[k, :, :2] += table[k, :, 2:] @ table[k + 1, :, :2]
        return table[..., :2]

    def follow(self, ages: Floats) -> Rule:
        outcomes = np.zeros((len(ages), 2))
        outcomes[ages > self.last, 1] = 1
        self.chain.follow(np.minimum(ages, self.last), outcomes)
        return Rule(thresholds(ages), *self.born(outcomes))

    def at_limit(self, limit: float) -> Rule:
        states = len(self.link)
        outcomes, events = np.zeros((states, 2)), np.empty((200 * states, 2))
        young = min(self.soon, self.never.length) * 1e-2
        events = events[: self.chain.stop_best(limit, self.last, young, outcomes, events)]
        # What happens this close to the last age comes of stopping there, and not of the model.
        ending = self.time_to(np.array([self.baseline.cumulative_hazard(self.last)]) * 0.6)[0]
        ending = math.inf if self.cut_short else ending
        ages = np.where(events[:, 0] >= ending, math.inf, events[:, 0])
        windows = []
        for state in range(states):
            edges = [math.inf, *ages[events[:, 1] == state].tolist(), 0.0]
            pairs = zip(edges[1::2], edges[::2], strict=False)
            windows.append(tuple(pair for pair in pairs if pair[0] < pair[1])[::-1])
        return Rule(tuple(windows), *self.born(outcomes))

    def reaches_the_end(self) -> bool:
        times = np.geomspace(min(self.soon, self.last), self.last, 100)
        anywhere = np.full(len(self.link), 1 / len(self.link))
        service = np.log(times) - self._hazards_from(anywhere, times)[0]
        return bool(service[-1] - service.max() < math.log(1e-6))

    def hazards(self, times: Floats) -> tuple[Floats, Floats]:
        return self._hazards_from(self.initial, times)

    def _hazards_from(self, initial: Floats, times: Floats) -> tuple[Floats, Floats]:
        forward = Chain(self.tree.over(()), np.ascontiguousarray(self.rates.T), self.link)
        order, out = np.argsort(times, axis=None), np.empty((2, times.size))
        forward.survive(self.origin, initial.copy(), times.ravel()[order], out)
        out[:, order] = out.copy()
        return out[0].reshape(times.shape), out[1].reshape(times.shape)
