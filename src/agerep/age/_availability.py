"""The age that keeps a machine running for the greatest share of the time."""

import math
from dataclasses import dataclass

import numpy as np

from agerep._costs import Costs
from agerep._results import Result, number, paragraph
from agerep._types import Truths, Values
from agerep.age._policy import NEGLIGIBLE_SAVING, batch_line, saves_nothing
from agerep.age._replacement import optimal_age
from agerep.lifetime._fit import without_estimate
from agerep.lifetime._life import Life


@dataclass(frozen=True, eq=False)
class AvailabilityPolicy(Result):
    """Replace at failure, or at `age` if the unit gets that far.

    Attributes
    ----------
    availability, run_to_failure_availability : float or array
        Uptime as a share of uptime and downtime together.
    saving : float or array
        The share of the downtime for each unit of uptime that the policy saves.
    age, failure_probability, saving_is_upper_bound, warnings
        As in `AgePolicy`.
    """

    age: Values
    availability: Values
    run_to_failure_availability: Values
    failure_probability: Values
    saving: Values
    saving_is_upper_bound: Truths
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        if not isinstance(self.age, float):
            first = batch_line(self.age)
        elif self.age == math.inf:
            first = "Run to failure."
        elif self.saving < NEGLIGIBLE_SAVING:
            first = saves_nothing(f"at age {number(self.age)}")
        else:
            first = f"Replace at age {number(self.age)}, or at failure."
        at_least = "at least " if np.any(self.saving_is_upper_bound) else ""
        lines = [
            first,
            f"Availability: {number(100 * self.availability)}%, against {at_least}"
            f"{number(100 * self.run_to_failure_availability)}% when run to failure.",
            *without_estimate(self.age),
        ]
        return paragraph(lines, self.warnings)


def optimal_availability(life: Life, downtimes: Costs, *, workers: int = 1) -> AvailabilityPolicy:
    """The age with the highest long-run availability.

    `downtimes` are how long each kind of replacement takes, in the unit of age. Availability is
    1/(1 + downtime per unit of uptime), so the age is that of `optimal_age` with them as costs.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import optimal_availability
    >>> from agerep.lifetime import Weibull
    >>> print(optimal_availability(Weibull(2.5, 1000), Costs(preventive=8, failure=40)))
    Replace at age 493.05, or at failure.
    Availability: 97.305%, against 95.686% when run to failure.
    """
    policy = optimal_age(life, downtimes, workers=workers)
    best, never = 1 / (1 + policy.cost_rate), 1 / (1 + policy.run_to_failure_cost_rate)
    return AvailabilityPolicy(
        policy.age,
        best,
        never,
        policy.failure_probability,
        policy.saving,
        policy.saving_is_upper_bound,
        policy.warnings,
    )
