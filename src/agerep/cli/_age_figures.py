"""The figures and the slider on the page of ``agerep age``."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep._results import number, percent
from agerep.age._policy import NEGLIGIBLE_SAVING
from agerep.age._problem import Problem
from agerep.cli._advice import Advice, in_words

if TYPE_CHECKING:
    from agerep.plot._report import Figure, Slider


def figures(advice: Advice, scale: str) -> "list[Figure]":
    """The cost curve comes first."""
    plot, life, records = agerep.plot, advice.life, advice.records
    terms: dict[str, Any] = {"discount_rate": advice.discount, "scale": scale}
    beside = records if advice.fits and records._upper is None else None
    made: list[Figure] = [
        (
            "What each replacement age costs.",
            partial(plot.cost_curve, life, advice.costs, records=beside, **terms),
        ),
        (
            "How the best age depends on the costs.",
            partial(plot.age_against_ratio, life, advice.costs, **terms),
        ),
        ("A bow above the diagonal shows wear-out.", partial(plot.total_time_on_test, records)),
    ]
    if (records.failed & (records.upper > 0) & (records.upper < records.time.max())).any():
        fitted = advice.fits[0] if advice.fits else None
        made.insert(
            1, ("When the units failed.", partial(plot.probability, records, fitted, scale=scale))
        )
    # The curve of records with many running units ends in a jump that would look like wear-out.
    return made[:-1] if advice.own.saving_is_upper_bound else made


def slider(advice: Advice, scale: str) -> "Slider":
    """From the cost of a planned replacement to ten times that of a failure."""
    from agerep.plot._report import Slider

    planned, given = float(advice.costs.preventive), float(advice.costs.failure)
    grid = np.geomspace(min(planned, given), 10 * max(planned, given), 80)
    failure = np.unique([given, *(float(f"{cost:.2g}") for cost in grid)])
    costs = agerep.Costs(preventive=planned, failure=failure)
    ages, paid, never = np.array(
        Problem.checked(advice.life, costs, advice.discount, 1).optimum()[:3]
    )
    answers, most = [], "at most " * bool(advice.policy.saving_is_upper_bound)
    for age, saved in zip(
        ages, np.where(never > 0, 1 - paid / np.maximum(never, 1e-300), 0), strict=True
    ):
        words = in_words(age, saved, scale)
        answers.append(
            f"{words}, which saves {most}{percent(saved)}."
            if saved >= NEGLIGIBLE_SAVING
            else f"{words}."
        )
    return Slider(
        list(map(number, failure.tolist())), answers, int(np.searchsorted(failure, given))
    )
