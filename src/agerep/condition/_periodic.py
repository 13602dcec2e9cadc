"""Rules that act only at inspections, for a Markov process."""

import math

import numpy as np

from agerep._core.induction import induct
from agerep._costs import Costs
from agerep._errors import InputError
from agerep._results import number
from agerep._types import Flags, Floats
from agerep.condition._markov import MarkovSolver
from agerep.condition._solver import Rule, iterate, thresholds

_MOST_BYTES, _MOST_WORK = 4e8, 2e11


class Inspections:
    """What happens from each inspection to the next, up to the age `horizon`."""

    def __init__(self, solver: MarkovSolver, interval: float, horizon: float, frozen: bool) -> None:
        states = len(solver.link)
        count = max(horizon / interval * (1 - 1e-12), 1)
        if count * max(8 * states * (states + 2) / _MOST_BYTES, 300 * states**3 / _MOST_WORK) > 1:
            raise InputError(
                f"interval is {interval!r}: that makes {number(count, 2)} inspections in a life, "
                "too many to work through. So fine a watch is what optimal_continuous solves."
            )
        self.solver, self.interval = solver, interval
        #: Later changes of decision come of stopping at the horizon, and not of the model.
        self.trusted = math.inf
        edges = np.minimum(interval * np.arange(math.ceil(count) + 1), solver.last)
        if frozen:
            still = MarkovSolver(solver.baseline, solver.link, 0 * solver.rates, solver.initial, 0)
            self.spans = still.spans(edges[:-1], edges[1:], moves=True)
            self.spans[..., 2:] = self.spans[..., 2:] @ _one_jump(solver.rates, interval)
        else:
            self.spans = solver.spans(edges[:-1], edges[1:], moves=True)
        #: Running to failure from the last inspection.
        self.rest = solver.spans(edges[-1:], np.array([solver.last]))[0]

    def _rule(self, replace: Flags, limit: float | None) -> tuple[float, float]:
        outcomes = self.rest.copy()
        induct(self.spans, limit or 0.0, limit is not None, replace.view(np.uint8), outcomes)
        return self.solver.born(self.solver.initial, outcomes)

    def follow(self, ages: Floats) -> Rule:
        """Replace at the first inspection at or after each state's age."""
        times = self.interval * np.arange(1, len(self.spans) + 1)[:, None]
        return Rule(thresholds(ages), *self._rule(times >= ages * (1 - 1e-12), None))

    def at_limit(self, limit: float) -> Rule:
        """As `Solver.at_limit`."""
        replace = np.empty(self.spans.shape[:2], bool)
        outcome, windows = self._rule(replace, limit), []
        for own in replace.T:
            switches = (1 + np.flatnonzero(np.diff(own, prepend=False))) * self.interval
            edges = [*switches[switches <= self.trusted].tolist(), math.inf]
            windows.append(tuple(zip(edges[::2], edges[1::2], strict=False)))
        return Rule(tuple(windows), *outcome)


def _one_jump(rates: Floats, interval: float) -> Floats:
    """Wu's version of Makis and Jardine's chain: at most one move, made at the inspection."""
    out = -rates.diagonal()[:, None]
    moves = np.divide(rates, out, out=np.zeros(rates.shape), where=out > 0)
    return np.asarray(np.eye(len(rates)) - moves * np.expm1(-out * interval))


def extinction(solver: MarkovSolver) -> float:
    """An age after which no decision can matter."""
    ages = np.geomspace(min(solver.never.length, solver.last), solver.last, 150)
    over = solver.hazards(ages)[0] > 25
    return float(ages[over.argmax()]) if over.any() else solver.last


def best_periodic(
    solver: MarkovSolver, costs: Costs, interval: float, frozen: bool
) -> tuple[Inspections, Rule]:
    """The best rule. It looks only as far as the age from which the decision is sure."""
    (ages, rates), extra = solver.scan, float(costs.failure - costs.preventive)
    # The best cost rate lies between these two. A frozen state can only be priced in full.
    dearest, cheapest = solver.never.cost_rate(costs), costs.preventive / solver.never.length
    horizon = math.inf
    for sure in (
        extra * solver.link.min() * rates > dearest,
        extra * solver.link.max() * rates < cheapest,
    ):
        if sure[-1] and not frozen:
            horizon = ages[np.flatnonzero(~sure).max(initial=-1) + 1]
    end = (
        extinction(solver) * (2 if frozen else 1) if horizon > 5 * solver.never.length else math.inf
    )
    inspections = Inspections(solver, interval, min(horizon, end), frozen)
    if end < horizon:
        inspections.trusted = 0.75 * end
    never = inspections.follow(np.full(len(solver.link), math.inf))
    return inspections, iterate(inspections.at_limit, never, costs)
