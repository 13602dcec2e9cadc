"""What ``agerep age`` says."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep.age import Uncertainty
from agerep.cli._advice import Advice, Groups, in_words, interval_columns, interval_doubts
from agerep.cli._age_figures import figures, slider
from agerep.cli._age_fleet import due, forecast_table
from agerep.cli._age_groups import by_group, pooled
from agerep.cli._flags import chosen, costs_from
from agerep.cli._output import Answer
from agerep.io import Reading, read_lifetimes
from agerep.lifetime._models import family_named


def answer(options: argparse.Namespace, columns: tuple[str, ...]) -> Answer:
    """From the flags."""
    warnings = _idle_flags(options)
    _settle(options)
    flags = chosen(options, *columns, "status", "failed_when", "running_when", "as_of", "by")
    reading = read_lifetimes(options.file, **flags)
    grouped = bool(reading.roles.used.get("by"))
    found, groups = (by_group if grouped else _one)(reading, options)
    found.warnings[:0] = [*warnings, *([] if options.by else pooled(reading))]
    if options.discount_rate * np.median(reading.records.time) > 5:
        found.warnings.append(
            f"At that --discount-rate, which is per unit of {reading.scale}, costs at a typical "
            "age count for almost nothing. Is it a yearly rate?"
        )
    extras = {}
    if options.forecast is not None:
        extras["forecast"] = found.table = forecast_table(reading, groups, options, found.warnings)
        title = f"Forecast for the running units, in {reading.scale} from now"
        found.tables.append((title, found.table))
    if options.due:
        extras["due"] = found.table = due(reading, groups, found.warnings)
        found.tables.append(("The running units, by when they fall due", found.table))
    fields = found.fields
    found.fields = lambda: fields() | extras
    return found


def _idle_flags(options: argparse.Namespace) -> list[str]:
    """A warning for each flag that needs another."""
    unsure = options.uncertainty is False or (options.by and not options.uncertainty)
    idle = {
        "--periods has no effect without --forecast.": (
            options.periods is not None and options.forecast is None
        ),
        "--level has no effect without --uncertainty.": options.level is not None and unsure,
        "--seed has no effect without --uncertainty.": options.seed and unsure,
    }
    return [warning for warning, applies in idle.items() if applies]


def _settle(options: argparse.Namespace) -> None:
    """Check the flags and fill in their defaults, before any file is read."""
    options.costs, family = costs_from(options), options.family.lower()
    options.family = family if family in ("best", "none") else family_named(family).name
    options.level = 0.9 if options.level is None else options.level
    options.periods = 12 if options.periods is None else options.periods
    check.scalar("--discount-rate", options.discount_rate, check.NON_NEGATIVE)
    check.scalar("--level", options.level, check.LEVEL)
    check.whole_number("--seed", options.seed, 0)


def _one(reading: Reading, options: argparse.Namespace) -> tuple[Answer, Groups]:
    rows, scale = np.arange(len(reading.table)), reading.scale
    advice = Advice.of(reading.records, reading.table, rows, options)
    policy, own = advice.policy, advice.own
    lines = policy._lines("" if scale == "age" else scale)
    if advice.fits:
        why = "The best-fitting life" if options.family == "best" else "The fitted life"
        said = in_words(float(own.age), float(own.saving), scale)
        lines.append(f"{why} is {advice.fits[0].distribution}. The records' own curve says {said}.")
    warnings, sureness, interval = [*policy.warnings, *advice.disagreements(scale)], [], None
    if options.uncertainty is not False:
        sure = advice.sureness(options.level, options.seed)
        if isinstance(sure, Uncertainty):
            interval, sureness = sure, sure._lines()
            warnings += interval_doubts(sure)
        else:
            sureness = [sure]

    def fields() -> dict[str, Any]:
        return policy.to_dict() | {
            "family": advice.family,
            "fit": advice.fits[0] if advice.fits else None,
            "records": own,
            "uncertainty": interval,
            **(interval_columns(interval) if interval else {}),
        }

    found = Answer(reading.lines(), lines, fields, sureness, warnings)
    found.figures, found.slider = partial(figures, advice, scale), partial(slider, advice, scale)
    return found, [(rows, advice)]
