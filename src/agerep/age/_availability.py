"""The age that keeps a machine running for the greatest share of the time."""

import math
from dataclasses import dataclass

from agerep._costs import Costs
from agerep._results import Result, number, paragraph
from agerep._types import Values
from agerep.age._replacement import optimal_age
from agerep.lifetime._life import Life


@dataclass(frozen=True, eq=False)
class AvailabilityPolicy(Result):
    """Replace at failure, or at `age` if the unit gets that far.

    Attributes
    ----------
    availability, run_to_failure_availability : float or array
        Uptime as a share of uptime and downtime together.
    age, failure_probability, warnings
        As in `AgePolicy`.
    """

    age: Values
    availability: Values
    run_to_failure_availability: Values
    failure_probability: Values
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        never = isinstance(self.age, float) and self.age == math.inf
        lines = [
            "Run to failure." if never else f"Replace at age {number(self.age)}, or at failure.",
            f"Availability: {number(100 * self.availability)}%, against "
            f"{number(100 * self.run_to_failure_availability)}% when run to failure.",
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
    return AvailabilityPolicy(policy.age, best, never, policy.failure_probability, policy.warnings)
