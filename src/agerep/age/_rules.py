"""Other rules and criteria, to set beside age replacement."""

import math
from dataclasses import dataclass

import numpy as np

from agerep._batch import common_shape, gather, run
from agerep._core.rules import Rule, optimum
from agerep._costs import Costs, costs_shape, spread_costs
from agerep._errors import InputError, warn
from agerep._results import Result, cost_lines, doubt, number, paragraph, representable, saving
from agerep._types import Truths, Values
from agerep.age._doubts import doubts_about, is_cut_off
from agerep.age._policy import NEGLIGIBLE_SAVING, batch_line, saves_nothing
from agerep.lifetime._encoding import either
from agerep.lifetime._fit import without_estimate
from agerep.lifetime._life import Life, encode

_WORDS = {
    "block": ("Replace every {} whatever the unit's age, and at each failure.", "Run to failure"),
    "minimal_repair": ("Replace at age {}, and repair each failure until then.", "Keep repairing"),
    "one_cycle": ("Replace at age {}, or at failure if that comes first.", "Run to failure"),
}


@dataclass(frozen=True, eq=False)
class RulePolicy(Result):
    """The best policy under block replacement, minimal repair or the one-cycle criterion.

    Attributes
    ----------
    rule : str
    age : float or array
        The time from one planned replacement to the next; inf if none pays.
    cost_rate : float or array
    run_to_failure_cost_rate : float or array
        The same with no planned replacements. Under minimal repair it may be 0 or inf.
    failures : float or array
        The expected number in one cycle.
    saving, saving_is_upper_bound, warnings
        As in `AgePolicy`.
    """

    rule: str
    age: Values
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    failures: Values
    saving_is_upper_bound: Truths
    warnings: tuple[str, ...]

    @property
    def interval(self) -> Values:
        """Another name for `age`."""
        return self.age

    def __str__(self) -> str:
        replace, never = _WORDS[self.rule]
        lines = [f"Cost rate: {number(self.cost_rate)} per unit of age."]
        if not isinstance(self.age, float):
            first = batch_line(self.age)
        elif self.age == math.inf:
            return paragraph([f"{never}: no planned replacement pays.", *lines], self.warnings)
        elif self.saving < NEGLIGIBLE_SAVING:
            first = saves_nothing(f"at age {number(self.age)}", never)
        else:
            first = replace.format(number(self.age))
        if self.rule != "minimal_repair":
            costs = self.cost_rate, self.run_to_failure_cost_rate, self.saving
            lines = cost_lines(*costs, self.saving_is_upper_bound, "unit of age")
        lines.append(f"Failures in a cycle: {number(self.failures, 3)}.")
        return paragraph([first, *lines, *without_estimate(self.age)], self.warnings)


def optimal_block(life: Life, costs: Costs, *, workers: int = 1) -> RulePolicy:
    """The best interval at which to replace every unit, whatever its age.

    It minimises (preventive + failure·M(T))/T, where M is the expected number of failures when
    each is met with a new unit. It needs no record of ages, and never costs less than
    `optimal_age`, whose arguments it takes.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import optimal_block
    >>> from agerep.lifetime import Weibull
    >>> round(optimal_block(Weibull(2.5, 1000), Costs(preventive=1, failure=5)).age)
    478
    """
    return _solve(Rule.BLOCK, life, costs, workers)


def optimal_minimal_repair(life: Life, costs: Costs, *, workers: int = 1) -> RulePolicy:
    """The best age at which to replace a unit whose repairs leave it as old as it was.

    It minimises (preventive + failure·H(T))/T, where H is the cumulative hazard. So `preventive`
    is the cost of a replacement, and `failure` that of one repair, which may well be the smaller.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import optimal_minimal_repair
    >>> from agerep.lifetime import Weibull
    >>> round(optimal_minimal_repair(Weibull(2.5, 1000), Costs(preventive=5, failure=1)).age, 3)
    1618.645
    """
    return _solve(Rule.MINIMAL_REPAIR, life, costs, workers)


def optimal_one_cycle(life: Life, costs: Costs, *, workers: int = 1) -> RulePolicy:
    """The best age for a single unit that will not be renewed again and again.

    It minimises E[cost/length] of the one cycle, where `optimal_age` minimises E[cost]/E[length].

    Raises
    ------
    InputError
        If the hazard does not start from 0, which makes that expectation infinite at every age.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import optimal_one_cycle
    >>> from agerep.lifetime import Weibull
    >>> round(optimal_one_cycle(Weibull(2.5, 1000), Costs(preventive=1, failure=5)).age, 3)
    398.107
    """
    return _solve(Rule.ONE_CYCLE, life, costs, workers)


def _solve(rule: Rule, life: Life, costs: Costs, workers: int) -> RulePolicy:
    encoded = encode(life, workers=workers)
    batch = common_shape(life=encoded.shape, costs=costs_shape(costs))
    out = np.empty((4, math.prod(batch)))
    prices = spread_costs(costs, batch)
    run(optimum, out.shape[1], workers, either(encoded, batch), rule, *prices, out)
    encoded.blank(out, batch)
    if rule == Rule.ONE_CYCLE and np.isinf(out[1]).any():
        raise InputError(
            "life can fail arbitrarily soon, as its hazard does not start from 0, so the one-cycle "
            "cost is infinite at every age. optimal_age has no such trouble."
        )
    age, cost, failures, never = gather(out, batch)
    representable(cost)
    warnings = doubts_about(age, encoded.evidence)
    if rule == Rule.MINIMAL_REPAIR:
        warnings += doubt(
            never == 0,
            "This life's failure rate falls to 0 at great ages, so repairing for ever is free in "
            "the long run. Few real parts behave so: try a family whose failure rate keeps rising.",
        )
    warn(warnings)
    saved, cut_off = saving(cost, never), is_cut_off(encoded.evidence, batch)
    return RulePolicy(rule.name.lower(), age, cost, never, saved, failures, cut_off, warnings)
