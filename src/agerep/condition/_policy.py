"""Replacement on condition: the best rule, and the cost of any thresholds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, gather, unwrap
from agerep._core.life import Kind
from agerep._costs import Costs, costs_shape
from agerep._errors import InputError, warn
from agerep._results import (
    Result,
    cost_lines,
    doubt,
    number,
    paragraph,
    percent,
    representable,
    saving,
)
from agerep._types import Floats, Truths, Values
from agerep.condition._markov import MarkovSolver
from agerep.condition._model import HazardModel, checked_states
from agerep.condition._periodic import Inspections, best_periodic, frozen_inspections
from agerep.condition._processes import MarkovProcess
from agerep.condition._semi_markov import SemiMarkovSolver
from agerep.condition._solver import Rule, Solver, Windows, simplest

WINDOWED = (
    "The hazard does not rise with age, and the best rule is no threshold: in some state it stops "
    "replacing at a later age. `windows` and `replace_now` have the whole rule, and `ages` only "
    "where it starts."
)


@dataclass(frozen=True, eq=False)
class ConditionPolicy(Result):
    """Replace at failure, or when a unit is seen in a state at or past that state's age.

    Attributes
    ----------
    ages : array
        One for each state, along the last axis; inf for never.
    windows : tuple or None
        For each state, the stretches (from, to) of age in which it is replaced. None in a batch.
    interval : float or None
        The time between inspections; None if the state is watched all the time.
    cost_rate, run_to_failure_cost_rate, saving, cycle_length, failure_probability, warnings
        As in `agerep.age.AgePolicy`. The cost of monitoring is not included. The saving is
        below 0 for given ages that cost more than running to failure.
    """

    ages: Floats
    windows: Windows | None
    interval: float | None
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    cycle_length: Values
    failure_probability: Values
    warnings: tuple[str, ...]

    def replace_now(self, age: ArrayLike, state: ArrayLike) -> Truths:
        """Whether to replace units of these ages that are seen in these states."""
        if self.windows is None:
            raise InputError("this policy is a batch: replace_now needs one pair of costs")
        ages = check.array("age", age, check.NON_NEGATIVE) * (1 + 1e-12)
        states = checked_states(state, len(self.windows))
        due = np.zeros(common_shape(age=ages.shape, state=states.shape), bool)
        for own, windows in enumerate(self.windows):
            for start, end in windows:
                due |= (states == own) & (start <= ages) & (ages < end)
        return due if due.ndim else bool(due)

    def _lines(self, unit: str = "age") -> list[str]:
        when = (
            "it is"
            if self.interval is None
            else f"an inspection (every {number(self.interval)}) finds it"
        )
        lines = [f"Replace a unit at failure, or when {when}:"]
        for state, windows in enumerate(self.windows or ()):
            spans = [
                f"from {unit} {number(a)}" + ("" if b == math.inf else f" to {number(b)}")
                for a, b in windows
            ]
            lines.append(f"  in state {state}: {', '.join(spans) or 'never'}")
        if self.windows is None:
            lines = [f"{self.ages[..., 0].size} policies, with ages {number(self.ages)}."]
        costs = self.cost_rate, self.run_to_failure_cost_rate, self.saving
        failing = f"{percent(self.failure_probability)} of units fail first."
        return [*lines, *cost_lines(*costs, False, f"unit of {unit}"), failing]

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


def solver_for(model: HazardModel) -> Solver:
    """Check the `model` argument."""
    if not isinstance(model, HazardModel):
        hint = ": give its .model" if hasattr(model, "model") else ""
        raise InputError(f"model is {model!r:.60}: it must be a HazardModel{hint}")
    return model._solver()


def markov_solver_for(model: HazardModel) -> MarkovSolver:
    """Between inspections only a Markov process can be followed from the state alone."""
    solver = solver_for(model)
    if isinstance(solver, MarkovSolver):
        return solver
    assert isinstance(solver, SemiMarkovSolver)
    nodes = [stay._nodes()[0] for stay in solver.sojourns]
    if not all(node.kind in (Kind.WEIBULL, Kind.GAMMA) and node.shape == 1 for node in nodes):
        raise InputError(
            "model is semi-Markov, and an inspection does not show how long a unit has been in its "
            "state: use optimal_continuous, or a MarkovProcess with the same mean stays"
        )
    process = MarkovProcess.birth([1 / float(node.scale) for node in nodes])
    return markov_solver_for(HazardModel(model.baseline, model.link, process))


def optimal_continuous(model: HazardModel, costs: Costs) -> ConditionPolicy:
    """The cheapest rule when the state is watched all the time (Wu, chapter 3).

    It is exact for every Markov process, and for a semi-Markov chain whose hazard rises with age
    and state. For any other chain it warns that it gives only a threshold rule.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.condition import HazardModel, SemiMarkovProcess, optimal_continuous
    >>> from agerep.lifetime import Weibull
    >>> process = SemiMarkovProcess([Weibull(1.5, 1.1077)] * 2)
    >>> model = HazardModel(Weibull(2, 1), [1, 7.389, 54.6], process)
    >>> optimal_continuous(model, Costs(preventive=5, failure=30)).ages.round(4)
    array([0.4687, 0.0634, 0.0086])
    """
    solver = solver_for(model)

    def choose(own: Costs) -> Rule:
        return simplest(solver.best(own), solver.follow, lambda rule: rule.cost_rate(own))

    return _policy(solver, costs, None, choose)


def optimal_periodic(
    model: HazardModel, costs: Costs, *, interval: float, frozen: bool = False
) -> ConditionPolicy:
    """The cheapest rule when the state is seen, and a unit replaced, only at inspections.

    Parameters
    ----------
    model : HazardModel
        With a Markov process. The hazard need not rise.
    costs : Costs
    interval : float
        The age between inspections. The first is at that age, and not at 0.
    frozen : bool
        Hold the state still between inspections, as Makis and Jardine did. That understates the
        cost, the more so the longer the interval (Wu, table 2-3).

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.condition import HazardModel, MarkovProcess, optimal_periodic
    >>> from agerep.lifetime import Weibull
    >>> model = HazardModel(Weibull(2, 1), [1, 7.389, 54.6], MarkovProcess.birth([0.916] * 2))
    >>> optimal_periodic(model, Costs(preventive=5, failure=30), interval=0.1).ages
    array([0.4, 0.1, 0.1])
    """
    solver, gap = markov_solver_for(model), check.scalar("interval", interval, check.POSITIVE)
    if frozen:
        still = frozen_inspections(solver, gap)
        return _policy(solver, costs, gap, still.best, still.never)
    return _policy(solver, costs, gap, lambda own: best_periodic(solver, own, gap))


def evaluate(
    model: HazardModel, costs: Costs, ages: ArrayLike, *, interval: float | None = None
) -> ConditionPolicy:
    """The cost of replacing each state from a given age on; inf for never.

    With `interval` the rule acts only at inspections. The ages need not fall with the state.
    """
    solver = solver_for(model) if interval is None else markov_solver_for(model)
    given = check.vector("ages", ages, check.LIMIT)
    check.same_length("ages", given.shape, "link", model.link.shape)
    if interval is None:
        rule = solver.follow(given)
        if rule.length == 0:
            raise InputError("ages replace every new unit at once, so the cost rate is infinite")
    else:
        assert isinstance(solver, MarkovSolver)
        interval = check.scalar("interval", interval, check.POSITIVE)
        # A state that is never replaced leaves the others' decisions to be made to the end.
        horizon = 0.0 if np.isinf(given).all() else min(given.max(), solver.extinction)
        rule = Inspections(solver, interval, horizon).follow(given)
    return _policy(solver, costs, interval, lambda _: rule)


def signed_saving(cost_rate: Values, baseline: Values) -> Values:
    """As `saving`, but below 0 for a rule that really costs more."""
    loss = np.divide(cost_rate, baseline, out=np.ones(np.shape(baseline)), where=baseline > 0) - 1
    return unwrap(np.where(loss > 1e-7, -loss, saving(cost_rate, baseline)))


def _policy(
    solver: Solver,
    costs: Costs,
    interval: float | None,
    choose: Callable[[Costs], Rule],
    never: Rule | None = None,
) -> ConditionPolicy:
    batch = costs_shape(costs)
    pairs = np.broadcast(costs.preventive, costs.failure)
    each = [Costs(preventive=preventive, failure=failure) for preventive, failure in pairs]
    rules = [choose(own) for own in each]
    table = [
        (rule.cost_rate(own), (never or solver.never).cost_rate(own), rule.length, rule.failing)
        for rule, own in zip(rules, each, strict=True)
    ]
    cost, unplanned, length, failing = gather(np.array(table).T, batch)
    representable(np.maximum(cost, unplanned))
    windowed = np.reshape([rule.windowed for rule in rules], batch)
    warnings = solver.warnings + doubt(windowed, WINDOWED)
    warn(warnings)
    ages = np.reshape([rule.ages for rule in rules], (*batch, -1))
    windows, saved = None if batch else rules[0].windows, signed_saving(cost, unplanned)
    return ConditionPolicy(
        ages, windows, interval, cost, unplanned, saved, length, failing, warnings
    )
