"""Rules that act only at inspections, for a Markov process."""

import math
from functools import cached_property

import numpy as np

from agerep._core.induction import induct
from agerep._costs import Costs
from agerep._errors import InputError
from agerep._results import number
from agerep._types import Flags, Floats
from agerep.condition._markov import MarkovSolver
from agerep.condition._solver import Rule, iterate, simplest, thresholds

_MOST_BYTES, _MOST_WORK = 4e8, 2e11


class TooManyInspectionsError(InputError):
    """The interval is too short for the work to fit."""


class Inspections:
    """What happens from each inspection to the next, up to the age `horizon`."""

    def __init__(
        self, solver: MarkovSolver, interval: float, horizon: float, frozen: bool = False
    ) -> None:
        states = len(solver.link)
        count = max(horizon / interval * (1 - 1e-12), 1)
        if count * max(8 * states * (states + 2) / _MOST_BYTES, 300 * states**3 / _MOST_WORK) > 1:
            raise TooManyInspectionsError(
                f"interval is {interval!r}: that makes {number(count, 2)} inspections in the "
                "longest lives, too many to work through. So fine a watch is what "
                "optimal_continuous solves."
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
        return self.solver.born(outcomes)

    def follow(self, ages: Floats) -> Rule:
        """Replace at the first inspection at or after each state's age."""
        times = self.interval * np.arange(1, len(self.spans) + 1)[:, None]
        return Rule(thresholds(ages), *self._rule(times >= ages * (1 - 1e-12), None))

    @cached_property
    def never(self) -> Rule:
        """Running to failure."""
        return self.follow(np.full(len(self.rest), math.inf))._replace(failing=1.0)

    @property
    def outliving(self) -> float:
        """The chance that a new unit reaches the horizon, if it is never replaced."""
        replace = np.zeros(self.spans.shape[:2], bool)
        replace[-1] = True
        return 1 - self._rule(replace, None)[1]

    def best(self, costs: Costs) -> Rule:
        """The cheapest rule."""
        rule = iterate(self.at_limit, self.never, costs)
        return simplest(rule, self.follow, lambda own: own.cost_rate(costs))

    def at_limit(self, limit: float) -> Rule:
        """As `Solver.at_limit`."""
        replace = np.empty(self.spans.shape[:2], bool)
        outcome, windows = self._rule(replace, limit), []
        replace[1:] ^= replace[:-1]
        for changes in replace.T:
            switches = [(1 + k) * self.interval for k in changes.nonzero()[0].tolist()]
            edges = [*(age for age in switches if age <= self.trusted), math.inf]
            windows.append(tuple(zip(edges[::2], edges[1::2], strict=False)))
        return Rule(tuple(windows), *outcome)


def _one_jump(rates: Floats, interval: float) -> Floats:
    """Wu's version of Makis and Jardine's chain: at most one move, made at the inspection."""
    out = -rates.diagonal()[:, None]
    moves = np.divide(rates, out, out=np.zeros(rates.shape), where=out > 0)
    return np.asarray(np.eye(len(rates)) - moves * np.expm1(-out * interval))


def _sure_from(solver: MarkovSolver, costs: Costs, dearest: float) -> float:
    """The age from which every state is replaced, or none, if the best costs `dearest` or less."""
    (ages, rates), extra = solver.scan, float(costs.failure - costs.preventive)
    always = extra * solver.link.min() * rates > dearest
    never = extra * solver.link.max() * rates < costs.preventive / solver.never.length
    sure = always if always[-1] else never
    return float(ages[np.flatnonzero(~sure).max(initial=-1) + 1]) if sure[-1] else math.inf


def best_periodic(solver: MarkovSolver, costs: Costs, interval: float) -> Rule:
    """The best rule. It looks only as far as the age from which the decision is sure."""
    dearest = solver.never.cost_rate(costs)
    horizon = _sure_from(solver, costs, dearest)
    if 30 * interval < horizon < math.inf:  # then a closer bound repays its own work
        steps = horizon / interval
        for count in np.geomspace(1, steps, 12) if steps > 1e4 else [steps / 3]:
            ages = np.full(len(solver.link), interval * round(count))
            dearest = min(dearest, solver.follow(ages).cost_rate(costs))
        horizon = _sure_from(solver, costs, dearest)
    end = solver.extinction if horizon > 5 * solver.never.length else math.inf
    inspections = Inspections(solver, interval, min(horizon, end))
    if end < horizon:
        inspections.trusted = 0.75 * end
    return inspections.best(costs)


def frozen_inspections(solver: MarkovSolver, interval: float) -> Inspections:
    """Over the whole of a frozen life, which one move an interval can make far longer."""
    horizon = 2 * max(solver.extinction, interval)
    while True:
        inspections = Inspections(solver, interval, horizon, frozen=True)
        if horizon >= solver.last or inspections.outliving < 1e-8:
            inspections.trusted = 0.75 * horizon
            return inspections
        horizon *= 2
