"""The result of `optimal_age`."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from agerep import _arguments as check
from agerep._results import Result, cost_lines, number, paragraph, percent
from agerep._types import Floats, Truths, Values
from agerep.age._problem import Problem
from agerep.lifetime._fit import without_estimate

#: A saving below this share prints as 0.0%, and is not worth a maintenance task.
NEGLIGIBLE_SAVING = 5e-4


def batch_line(ages: Floats) -> str:
    """The first line of a batch of policies."""
    return f"{ages.shape} policies, with ages {number(ages)}."


def saves_nothing(when: str, instead: str = "Run to failure") -> str:
    """The first line of a policy whose saving is negligible."""
    return f"{instead}: even the best limit, {when}, saves nothing."


@dataclass(frozen=True, eq=False)
class AgePolicy(Result):
    """Replace at failure, or at `age` if the unit gets that far.

    Attributes
    ----------
    age : float or array
        The best age; inf if it never pays to replace early.
    cost_rate : float or array
        The long-run cost per unit of age. With discounting, the discount rate times the present
        cost of all future replacements.
    run_to_failure_cost_rate : float or array
        The same with no planned replacements.
    saving : float or array
        The share of that cost which the policy saves, from 0 to 1.
    failure_probability : float or array
        The share of units that fail before `age`.
    cycle_length : float or array
        The mean time between replacements, never discounted.
    saving_is_upper_bound : bool or array
        Units were still running at the last record. Their curve is cut off there, so the
        run-to-failure cost rate and the saving are only upper bounds.
    warnings : tuple of str
        Reasons to doubt the answer.
    """

    age: Values
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    failure_probability: Values
    cycle_length: Values
    saving_is_upper_bound: Truths
    warnings: tuple[str, ...]
    _problem: Problem = field(repr=False)

    _derived = ("near_optimal_ages",)

    @cached_property
    def near_optimal_ages(self) -> tuple[Values, Values]:
        """The ends of the stretch around `age` in which every age costs within 1% of the best."""
        return self.ages_within(0.01)

    def ages_within(self, share: float) -> tuple[Values, Values]:
        """As `near_optimal_ages`, for any share of the best cost rate."""
        return self._problem.near_optimal(check.scalar("share", share, check.POSITIVE))

    def _lines(self, unit: str = "") -> list[str]:
        """The policy in words; `unit` names the scale."""
        suffix, per = (f" {unit}", f"unit of {unit}") if unit else ("", "unit of age")
        costs = cost_lines(
            self.cost_rate,
            self.run_to_failure_cost_rate,
            self.saving,
            self.saving_is_upper_bound,
            per,
        )
        if not isinstance(self.age, float):
            return [batch_line(self.age), *costs, *without_estimate(self.age)]
        if self.age == math.inf:
            never = "Run to failure: replacing early never pays."
            return [never, f"Cost rate: {number(self.cost_rate)} per {per}."]
        when = f"at {'' if unit else 'age '}{number(self.age)}{suffix}"
        if self.saving < NEGLIGIBLE_SAVING:
            return [saves_nothing(when), *costs]
        low, high = self.near_optimal_ages
        span = "up" if high == math.inf else f"to {number(high)}{suffix}"
        return [
            f"Replace {when}, or at failure if that comes first.",
            *costs,
            f"{percent(self.failure_probability)} of units fail first. "
            f"Any limit from {number(low)} {span} costs within 1% of the best.",
        ]

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)
