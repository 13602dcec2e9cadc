"""A policy on recorded units: what it would have cost, and what it says today."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from agerep import _arguments as check
from agerep._costs import Costs, one_pair
from agerep._errors import InputError
from agerep._results import Result, listed, number, paragraph, percent
from agerep._tables import Columns
from agerep._types import Flags, Floats, Indices
from agerep.age._problem import Problem
from agerep.condition._fit import ConditionFit
from agerep.condition._histories import Histories, checked_histories
from agerep.condition._policy import ConditionPolicy, signed_saving
from agerep.lifetime._watch import Watch


@dataclass(frozen=True, eq=False)
class Replay(Result):
    """What a policy would have cost on recorded units, beside age replacement at `age`.

    Attributes
    ----------
    cost_rate, age_replacement_cost_rate, saving, age : float
        The saving is below 0 if age replacement did better.
    failures, planned : int
        The policy's replacements of each kind.
    unfinished : int
        Units that the policy still kept at the oldest recorded age. The records cannot say what
        became of them, so both rules are priced as if such units were replaced there as planned.
    """

    cost_rate: float
    age_replacement_cost_rate: float
    saving: float
    age: float
    failures: int
    planned: int
    unfinished: int

    def __str__(self) -> str:
        other = (
            "running to failure" if self.age == math.inf else f"replacing at age {number(self.age)}"
        )
        rest = f" {self.unfinished} still running at the oldest age count as replaced there."
        return (
            f"Replayed: {self.planned} planned and {self.failures} failed, at a cost rate of "
            f"{number(self.cost_rate, 4)}, against {number(self.age_replacement_cost_rate, 4)} for "
            f"{other}.{rest if self.unfinished else ''}"
        )


def _checked_states(histories: Histories, fitted: ConditionFit, policy: ConditionPolicy) -> Indices:
    """The state at each inspection, once the three are seen to belong together."""
    if not isinstance(fitted, ConditionFit):
        raise InputError(f"fitted is {fitted!r:.60}: it must come from condition.fit")
    if not isinstance(policy, ConditionPolicy):
        raise InputError(f"policy is {policy!r:.60}: it must be a ConditionPolicy")
    if (own := policy.ages.shape[-1]) != (states := len(fitted.model.link)):
        raise InputError(f"policy has {own} states but fitted has {states}: use fitted.model")
    return fitted._states_in(checked_histories(histories))


def replay(
    histories: Histories,
    costs: Costs,
    fitted: ConditionFit,
    policy: ConditionPolicy,
    *,
    age: float | None = None,
) -> Replay:
    """Run recorded units under a policy, acting at their inspections.

    Units that played no part in `fitted` give a fair figure. Those whose records end before their
    cycles do are allowed for as in a Kaplan-Meier curve. By default `age` is the best for the lives
    behind `fitted`.
    """
    state = _checked_states(histories, fitted, policy)
    due = np.asarray(policy.replace_now(histories.age, state))
    if age is None:
        age = float(Problem.checked(fitted._lives, one_pair(costs), 0, 1).optimum()[0])
    age = check.scalar("age", age, check.POSITIVE_LIMIT)
    due &= histories.age < histories.ends[histories.unit]
    pulled = np.full(len(histories.ends), math.inf)
    np.minimum.at(pulled, histories.unit[due], histories.age[due])
    outlasting = ~histories.failed & (histories.ends == histories.ends.max())
    watch = Watch.of(histories.ends, histories.failed)

    def cost_rate(limits: Floats | float) -> float:
        used = histories.ends / np.maximum(limits, 1e-100 * histories.ends.max())
        failures, time = watch.outcomes(histories.ends, np.maximum(used, outlasting))
        spent = one_pair(costs).preventive + (costs.failure - costs.preventive) * failures.mean()
        return float(spent / time.mean())

    own, plain, planned = cost_rate(pulled), cost_rate(age), pulled < math.inf
    counts = (
        int(kind.sum()) for kind in (histories.failed & ~planned, planned, outlasting & ~planned)
    )
    return Replay(own, plain, float(signed_saving(own, plain)), age, *counts)


@dataclass(frozen=True, eq=False)
class Assessment(Result):
    """The running units as at their last inspections: those to replace first, and then by risk.

    Attributes
    ----------
    units : list
    age, inspected_at : array
        The age now, and at the last inspection.
    state, replace_now : array
    risk : array
        The chance of failing `within` so much more age.
    remaining_life : array
        Its mean.
    uninspected : list
        Running units with no inspection.
    """

    units: list[Hashable]
    age: Floats
    inspected_at: Floats
    state: Indices
    replace_now: Flags
    risk: Floats
    remaining_life: Floats
    within: float
    uninspected: list[Hashable]

    def table(self) -> Columns:
        """One row a unit."""
        names = "age", "inspected_at", "state", "risk", "remaining_life", "replace_now"
        return Columns(
            {"unit": self.units} | {name: getattr(self, name).tolist() for name in names}
        )

    def _shown(self) -> Columns:
        table = self.table()
        table[f"risk within {number(self.within, 3)}"] = list(map(percent, table.pop("risk")))
        return table

    def __str__(self) -> str:
        lines = [str(self._shown()) if self.units else "No inspected unit is still running."]
        if self.uninspected:
            lines.append(f"Running, but never inspected: {listed(self.uninspected)}.")
        return paragraph(lines)


def assess(histories: Histories, fitted: ConditionFit, policy: ConditionPolicy) -> Assessment:
    """Which running units to pull today. Each is taken to be in the state last seen."""
    states = _checked_states(histories, fitted, policy)
    rows = histories._last & ~histories.failed[histories.unit]
    state, unit = states[rows], histories.unit[rows]
    age, within = histories.ends[unit], policy.interval or fitted.interval
    due = np.asarray(policy.replace_now(age, state))
    risk = np.asarray(fitted.model.failure_risk(age, state, within))
    left = np.asarray(fitted.model.mean_remaining_life(age, state))
    # Units in one state often have one risk but for rounding, which must not rank them.
    order = np.lexsort((-age, -state, -risk.round(7), ~due))
    unseen = np.setdiff1d(np.flatnonzero(~histories.failed), unit)
    named, others = ([histories.units[i] for i in own] for own in (unit[order], unseen))
    seen = age[order], histories.age[rows][order], state[order]
    return Assessment(named, *seen, due[order], risk[order], left[order], within, others)
