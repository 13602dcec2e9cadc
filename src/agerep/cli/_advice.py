"""One part type's records, taken as far as a replacement age. It is `agerep age`'s work."""

import argparse
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agerep._arguments import all_positive
from agerep._costs import Costs
from agerep._errors import FitError, InputError
from agerep._results import number, percent
from agerep._types import Indices, Values
from agerep.age import AgePolicy, Uncertainty, uncertainty
from agerep.age._policy import NEGLIGIBLE_SAVING
from agerep.age._problem import Problem
from agerep.age._replacement import solve
from agerep.io import Table
from agerep.lifetime import Fit, Lifetimes, compare, fit

#: Two answers disagree if, under one's life, the other's age costs this much more.
_DISAGREEMENT = 0.05


def in_words(age: float, saving: float, scale: str) -> str:
    """A policy as a short phrase."""
    if age == math.inf or saving < NEGLIGIBLE_SAVING:
        return "run to failure"
    return (
        f"replace at {number(age)} {scale}" if scale != "age" else f"replace at age {number(age)}"
    )


def interval_columns(sure: Uncertainty) -> dict[str, Values]:
    """How sure an age is, for its row of a table."""
    low, high = sure.age_interval
    never = sure.run_to_failure_probability
    return {"age_low": low, "age_high": high, "run_to_failure_probability": never}


def interval_doubts(sure: Uncertainty) -> list[str]:
    """Its other warnings repeat the policy's."""
    return [warning for warning in sure.warnings if warning.startswith("The intervals")]


@dataclass
class Advice:
    """`fits` has the chosen one first, and is empty for the records' own curve."""

    records: Lifetimes
    costs: Costs
    discount: float
    fits: tuple[Fit, ...]

    @classmethod
    def of(
        cls, records: Lifetimes, table: Table, rows: Indices, options: argparse.Namespace
    ) -> "Advice":
        """For the records of some rows. The family is a name, "best" or "none"."""
        family = options.family
        if family not in ("none", "exponential", "gompertz") and not all_positive(records.time):
            for row in rows[(records.upper == 0) & (records.count > 0)][:1]:
                raise InputError(
                    f"{table.source}, line {table.lines[row]}: that unit failed at age 0, which a "
                    "fitted life cannot. Leave it out if it was dead on arrival, or use "
                    "--family none."
                )
        counts, failed = records._count, records.failed
        failures = np.count_nonzero(failed) if counts is None else float(counts @ failed)
        if failures == 0:
            raise FitError("no unit has failed, so the records do not show how long the part lasts")
        if failures < 2 and family not in ("none", "exponential"):
            raise FitError("one failure is too few to show whether the part wears out")
        fits: tuple[Fit, ...] = ()
        if family != "none":
            fits = compare(records).fits if family == "best" else (fit(records, family),)
        return cls(records, options.costs, options.discount_rate, fits)

    @property
    def life(self) -> Fit | Lifetimes:
        """What the policy rests on."""
        return self.fits[0] if self.fits else self.records

    @property
    def family(self) -> str:
        """Its name."""
        return self.fits[0].family if self.fits else "none"

    def _solved(self, life: Fit | Lifetimes) -> AgePolicy:
        return solve(Problem.checked(life, self.costs, self.discount, 1))

    @cached_property
    def policy(self) -> AgePolicy:
        """The answer."""
        return self._solved(self.life)

    @cached_property
    def own(self) -> AgePolicy:
        """The answer on the records' own curve."""
        return self._solved(self.records) if self.fits else self.policy

    @property
    def rivals(self) -> list[Fit]:
        """The other families that fit about as well."""
        return [rival for rival in self.fits[1:] if rival.aic < self.fits[0].aic + 2]

    @property
    def limit(self) -> float:
        """The age to act on: never, where the saving is negligible."""
        return float(self.policy.age) if self.policy.saving >= NEGLIGIBLE_SAVING else math.inf

    def sureness(self, level: float, seed: int) -> Uncertainty | str:
        """The interval for the age, or why there is none."""
        if self.discount:
            return "There is no interval for the age with discounting."
        try:
            return self._uncertainty(level, seed)
        except (FitError, InputError) as error:
            return f"There is no interval for the age: {error}."

    def _uncertainty(self, level: float, seed: int) -> Uncertainty:
        """The age's interval spans all the families that fit about as well."""
        terms = self.records, self.costs
        found = uncertainty(
            *terms, family=self.family if self.fits else None, level=level, rng=seed
        )
        # An exponential life is sure that nothing pays, where a Weibull near it is not.
        others = [
            f
            for f in self.fits[1:]
            if f in self.rivals or (f.family == "weibull" and self.family == "exponential")
        ]
        each = [
            found,
            *(uncertainty(*terms, family=f.family, level=level, rng=seed) for f in others),
        ]
        weights = [1.0, *(math.exp((self.fits[0].aic - f.aic) / 2) for f in others)]
        lows, highs = zip(*(own.age_interval for own in each), strict=True)
        chances = [w * own.run_to_failure_probability for w, own in zip(weights, each, strict=True)]
        return replace(
            found,
            age_interval=(min(lows), max(highs)),
            run_to_failure_probability=float(sum(chances) / sum(weights)),
        )

    def _excess(self, policy: AgePolicy, age: float) -> float:
        return float(policy._problem.cost_rate(age)) / max(float(policy.cost_rate), 1e-300) - 1

    def disagreements(self, scale: str) -> list[str]:
        """Where the records, or a family that fits about as well, would lead somewhere else."""
        policy, own, found = self.policy, self.own, []
        last = self.records.time.max()
        # Records whose best age is their last say only "not before then", as a later age does too.
        alike = own.age >= last and policy.age >= last
        if self.fits and not alike and self._excess(policy, float(own.age)) > _DISAGREEMENT:
            found.append(
                f"The {self.family} fit and the records' own curve disagree. The records say "
                f"{in_words(float(own.age), float(own.saving), scale)}, which by the fit costs "
                f"{percent(min(self._excess(policy, float(own.age)), 99))} more."
            )
        for rival in self.rivals:
            if self._excess(other := self._solved(rival), float(policy.age)) > _DISAGREEMENT:
                words = in_words(float(other.age), float(other.saving), scale)
                found.append(
                    f"The {rival.family} fits about as well, and disagrees: it says {words}."
                )
        return found


#: The rows of each part type that has an estimate, and that estimate.
Groups = list[tuple[Indices, Advice]]
