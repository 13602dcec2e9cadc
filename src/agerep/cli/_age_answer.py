"""What ``agerep age`` says, for one part type or for many."""

import argparse
import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import agerep
from agerep import _arguments as check
from agerep._errors import FitError, InputError
from agerep._progress import progress_bar
from agerep._results import number, percent
from agerep._tables import Columns
from agerep._types import Floats, Indices
from agerep.age import Uncertainty, forecast
from agerep.age._policy import NEGLIGIBLE_SAVING
from agerep.age._problem import Problem
from agerep.cli._advice import Advice, in_words
from agerep.cli._flags import chosen, costs_from
from agerep.cli._output import Answer
from agerep.io import Reading, read_lifetimes
from agerep.io._dates import written
from agerep.lifetime._models import family_named

if TYPE_CHECKING:
    from agerep.plot._report import Figure, Slider

_MOST_RUNNING, _MOST_PERIODS = 10**7, 10_000
Groups = list[tuple[Indices, Advice]]


def answer(options: argparse.Namespace, columns: tuple[str, ...]) -> Answer:
    """From the flags."""
    costs, family = costs_from(options), options.family.lower()
    family = family if family in ("best", "none") else family_named(family).name
    check.scalar("--discount-rate", options.discount_rate, check.NON_NEGATIVE)
    check.scalar("--level", options.level, check.LEVEL)
    check.whole_number("--seed", options.seed, 0)
    reading = read_lifetimes(
        options.file, **chosen(options, *columns, "status", "failed_when", "as_of", "by")
    )
    advise = partial(_advice, reading, costs=costs, discount=options.discount_rate, family=family)
    found, groups = (_many if options.by else _one)(reading, advise, options)
    extras = {}
    if options.forecast is not None:
        extras["forecast"] = found.table = _forecast(reading, groups, options, found.warnings)
        found.tables.append(
            (f"Forecast for the running units, in {reading.scale} from now", found.table)
        )
    if options.due:
        extras["due"] = found.table = _due(reading, groups, options.by)
        found.tables.append(("The running units, by when they fall due", found.table))
    fields = found.fields
    found.fields = lambda: fields() | extras
    return found


def _advice(reading: Reading, rows: Indices, **terms: Any) -> Advice:
    records = reading.records._rows(rows)
    if terms["family"] not in ("none", "exponential", "gompertz") and not records.time.all():
        for row in rows[(records.upper == 0) & (records.count > 0)][:1]:
            raise InputError(
                f"{reading.table.source}, line {reading.table.lines[row]}: that unit "
                "failed at age 0, "
                "which a fitted life cannot. Leave it out if it was dead on arrival, or "
                "use --family none."
            )
    return Advice.of(records, **terms)


def _sureness(advice: Advice, options: argparse.Namespace) -> Uncertainty | str:
    if advice.discount:
        return "There is no interval for the age with discounting."
    try:
        return advice.uncertainty(options.level, options.seed)
    except (FitError, InputError) as error:
        return f"There is no interval for the age: {error}."


def _one(reading: Reading, advise: Any, options: argparse.Namespace) -> tuple[Answer, Groups]:
    rows, scale = np.arange(len(reading.table)), reading.scale
    advice: Advice = advise(rows)
    policy, own = advice.policy, advice.own
    lines = policy._lines("" if scale == "age" else scale)
    if advice.fits:
        why = "The best-fitting life" if options.family == "best" else "The fitted life"
        said = in_words(float(own.age), float(own.saving), scale)
        lines.append(f"{why} is {advice.fits[0].distribution}. The records' own curve says {said}.")
    sure = None if options.uncertainty is False else _sureness(advice, options)
    sureness = sure._lines() if isinstance(sure, Uncertainty) else [sure] if sure else []
    warnings = [*policy.warnings, *advice.disagreements(scale)]
    warnings += [w for w in getattr(sure, "warnings", ()) if w.startswith("The intervals")]

    def fields() -> dict[str, Any]:
        fitted = advice.fits[0] if advice.fits else None
        found = sure if isinstance(sure, Uncertainty) else None
        return policy.to_dict() | {
            "family": advice.family,
            "fit": fitted,
            "records": own,
            "uncertainty": found,
        }

    figures, slider = partial(_figures, advice, scale), partial(_slider, advice, scale)
    return Answer(
        reading.lines(), lines, fields, sureness, warnings, figures=figures, slider=slider
    ), [(rows, advice)]


def _many(reading: Reading, advise: Any, options: argparse.Namespace) -> tuple[Answer, Groups]:
    names, codes = reading.table.labels(options.by, blank=True)
    order = np.argsort(codes.astype(np.min_scalar_type(len(names))), kind="stable")
    count, failed = reading.records.count, reading.records.failed
    totals = [np.bincount(codes, count * own).tolist() for own in (failed, reading.running)]
    entries, groups = [], []
    with progress_bar(len(names), "groups") as report:
        for name, failures, running, rows in zip(
            names, *totals, np.split(order, np.bincount(codes).cumsum()[:-1]), strict=True
        ):
            entry: dict[str, Any] = {"group": name, "failures": failures, "running": running}
            try:
                advice = advise(rows)
                entry |= _entry(advice, reading.scale, options)
                groups.append((rows, advice))
            except (FitError, InputError) as error:
                entry["reason"] = str(error)
            entries.append(entry)
            report(1)
    if not groups:
        raise FitError(f"no group has an estimate. For {names[0]!r}, {entries[0]['reason']}")
    entries.sort(key=lambda entry: (-entry.get("saving", -1), entry["group"]))
    table = Columns.from_rows(
        {**entry, "warnings": " ".join(entry.get("warnings", ()))} for entry in entries
    )
    shown = Columns.from_rows(map(_shown, entries))
    paying, top = sum(entry.get("saving", 0) >= NEGLIGIBLE_SAVING for entry in entries), entries[0]
    lines = [f"Replacing early pays for {paying} of {len(entries)} groups."]
    if paying:
        said = in_words(top["age"], top["saving"], reading.scale)
        lines.append(
            f"The greatest saving is {percent(top['saving'])}, for {top['group']}: {said}."
        )
    warnings = [f"{e['group']}: no age, as {e['reason']}." for e in entries if "reason" in e]
    warnings += [
        f"{entry['group']}: {warning}" for entry in entries for warning in entry.get("warnings", ())
    ]

    def figures() -> "list[Figure]":
        leading = sorted(groups, key=lambda group: -group[1].policy.saving)[:6]
        return [
            (names[codes[rows[0]]], _figures(advice, reading.scale)[0][1])
            for rows, advice in leading
        ]

    tables = [(f"By {options.by}, with ages in {reading.scale}", shown)]
    found = Answer(
        reading.lines(), lines, lambda: {"groups": entries}, [], warnings, tables, table, figures
    )
    return found, groups


def _entry(advice: Advice, scale: str, options: argparse.Namespace) -> dict[str, Any]:
    policy = advice.policy
    entry = {"family": advice.family, **policy._fields(), "records_age": advice.own.age}
    if options.uncertainty and isinstance(sure := _sureness(advice, options), Uncertainty):
        entry["age_low"], entry["age_high"] = sure.age_interval
        entry["run_to_failure_probability"] = sure.run_to_failure_probability
    return entry | {"warnings": [*policy.warnings, *advice.disagreements(scale)]}


def _shown(entry: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {
        name: entry[name] for name in ("group", "failures", "running", "family") if name in entry
    }
    if "reason" in entry:
        return row | {"family": None, "replace at": "no estimate"}
    row["replace at"] = entry["age"] if entry["saving"] >= NEGLIGIBLE_SAVING else "failure"
    if "age_low" in entry:
        row["interval"] = f"{number(entry['age_low'], 3)} to {number(entry['age_high'], 3)}"
    saved = "≤ " * bool(entry["saving_is_upper_bound"]) + percent(entry["saving"])
    return row | {
        "saving": saved,
        "cost rate": entry["cost_rate"],
        "records say": entry["records_age"],
        "warnings": len(entry["warnings"]) or None,
    }


def _limit(advice: Advice) -> float:
    return float(advice.policy.age) if advice.policy.saving >= NEGLIGIBLE_SAVING else math.inf


def _due(reading: Reading, groups: Groups, by: str | None) -> Columns:
    table, limits = reading.table, np.full(len(reading.table), math.nan)
    for rows, advice in groups:
        limits[rows] = _limit(advice)
    left = limits - reading.records.time
    rows = np.flatnonzero(reading.running)
    rows = rows[np.argsort(left[rows], kind="stable")]
    due = Columns(line=table.lines[rows].tolist())
    for role, column in (("unit", next(iter(reading.roles.several("unit")), None)), ("group", by)):
        if column:
            due[role] = np.array(table.text(column), object)[rows].tolist()
    if reading.records._count is not None:
        due["count"] = reading.records.count[rows].tolist()
    due |= {
        "age": reading.records.time[rows].tolist(),
        "limit": limits[rows].tolist(),
        "due_in": left[rows].tolist(),
    }
    if (today := reading.as_of) is not None:
        due["due_on"] = [
            written(today + days) if abs(days) < 1e5 else None for days in due["due_in"]
        ]
    return due


def _forecast(
    reading: Reading, groups: Groups, options: argparse.Namespace, warnings: list[str]
) -> Columns:
    if check.whole_number("--periods", options.periods, 1) > _MOST_PERIODS:
        raise InputError(f"--periods is {options.periods}: at most {_MOST_PERIODS:,}")
    ends = check.scalar("--forecast", options.forecast, check.POSITIVE) * np.arange(
        1, options.periods + 1
    )
    counts = (reading.records.count * reading.running).round()
    if not 0 < counts.sum() <= _MOST_RUNNING:
        raise InputError(
            f"--forecast needs from 1 to {_MOST_RUNNING:,} running units, not {counts.sum():.0f}"
        )
    totals: Floats = np.zeros((3, len(ends)))
    for rows, advice in groups:
        if len(ages := np.repeat(reading.records.time[rows], counts[rows].astype(np.intp))):
            found = forecast(
                advice.life, advice.costs, age=_limit(advice), current_ages=ages, periods=ends
            )
            totals += [found.failures, found.planned, found.cost]
            warnings += [warning for warning in found.warnings if warning not in warnings]
    if sum(len(rows) for rows, _ in groups) < len(counts):
        warnings.append("The forecast leaves out the groups that have no estimate.")
    return Columns(
        zip(
            ("up_to", "failures", "planned", "cost"), [ends.tolist(), *totals.tolist()], strict=True
        )
    )


def _figures(advice: Advice, scale: str) -> "list[Figure]":
    plot, life, records = agerep.plot, advice.life, advice.records
    terms: dict[str, Any] = {"discount_rate": advice.discount, "scale": scale}
    beside = records if advice.fits and records._upper is None else None
    figures: list[Figure] = [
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
        figures.insert(
            1, ("When the units failed.", partial(plot.probability, records, fitted, scale=scale))
        )
    # The curve of records with many running units ends in a jump that would look like wear-out.
    return figures[:-1] if advice.own.saving_is_upper_bound else figures


def _slider(advice: Advice, scale: str) -> "Slider":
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
