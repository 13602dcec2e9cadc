"""What ``agerep age`` says for many part types at once."""

import argparse
import math
import re
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from agerep._errors import FitError, InputError
from agerep._progress import progress_bar
from agerep._results import listed, number, percent
from agerep._tables import Columns
from agerep._types import Indices
from agerep.age import Uncertainty
from agerep.age._policy import NEGLIGIBLE_SAVING
from agerep.cli._advice import Advice, Groups, in_words, interval_columns, interval_doubts
from agerep.cli._age_figures import figures
from agerep.cli._output import Answer
from agerep.io import Reading
from agerep.io._table import column_key

if TYPE_CHECKING:
    from agerep.plot._report import Figure

_MOST_FIGURES = 6
_PART_TYPE = re.compile(
    r"(part|component|item|material)(type|name|no\.?|number)?|p/?n|(bau)?teil|pièce|composant"
)


def pooled(reading: Reading) -> list[str]:
    """A warning if the file seems to hold several part types."""
    table, warnings = reading.table, []
    for column in reading.roles.free:
        if _PART_TYPE.fullmatch(column_key(column)):
            names = table._categories(column, 1500)
            if 1 < len(names) <= len(table) / 2:
                warnings.append(
                    f"The column {column!r} has {listed(names, 4)}, all taken as one part type. "
                    "Give it with --by for an age each, or give --by none."
                )
    return warnings


def _groups(reading: Reading, column: str) -> tuple[list[str], Indices, list[str]]:
    """The groups' names, each row's place among them, and any doubts."""
    table, warnings = reading.table, []
    names, codes = table.labels(column, blank=True)
    if "" in names:
        blank = codes == names.index("")
        if np.count_nonzero(~blank) == len(names) - 1:
            table.reject(column, blank, "needs a name: fill each group's name down its rows")
        names[names.index("")] = "(blank)"
        warnings.append(f"{blank.sum()} rows have no {column}, and form the group (blank).")
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(column_key(name), []).append(repr(name))
    warnings += [
        f"{' and '.join(own)} are separate groups. Spell them alike if they are one."
        for own in spellings.values()
        if len(own) > 1
    ]
    return names, codes, warnings


def by_group(reading: Reading, options: argparse.Namespace) -> tuple[Answer, Groups]:
    """Ranked by saving. A group with no estimate gets its reason."""
    names, codes, warnings = _groups(reading, options.by)
    order = np.argsort(codes.astype(np.min_scalar_type(len(names))), kind="stable")
    count, failed = reading.records.count, reading.records.failed
    totals = [np.bincount(codes, count * own).tolist() for own in (failed, reading.running)]
    together, edges = reading.records._rows(order), [0, *np.bincount(codes).cumsum().tolist()]
    entries, groups = [], []
    with progress_bar(len(names), "groups") as report:
        for name, failures, running, span in zip(names, *totals, pairwise(edges), strict=True):
            records, rows = together._rows(slice(*span)), order[slice(*span)]
            entry: dict[str, Any] = {"group": name, "failures": failures, "running": running}
            try:
                advice = Advice.of(records, reading.table, rows, options)
                entry |= _entry(advice, reading.scale, options)
                groups.append((rows, advice))
            except (FitError, InputError) as error:
                entry["reason"] = str(error)
            entries.append(entry)
            report(1)
    if not groups:
        raise FitError(f"no group has an estimate. For {names[0]!r}, {entries[0]['reason']}")
    entries.sort(key=lambda entry: (-entry.get("saving", -1), entry["group"]))
    warnings += [f"{e['group']}: no age, as {e['reason']}." for e in entries if "reason" in e]
    warnings += [f"{e['group']}: {warning}" for e in entries for warning in e.get("warnings", ())]

    def leading() -> "list[Figure]":
        ranked = sorted(groups, key=lambda group: -group[1].policy.saving)[:_MOST_FIGURES]
        return [
            (
                f"{names[codes[rows[0]]]}: number {rank} of {len(groups)} by saving.",
                figures(advice, reading.scale)[0][1],
            )
            for rank, (rows, advice) in enumerate(ranked, 1)
        ]

    shown = Columns.from_rows(map(_shown, entries))
    found = Answer(
        reading.lines(),
        _headlines(entries, reading.scale),
        lambda: {"groups": entries},
        warnings=warnings,
        tables=[(f"By {options.by}, with ages in {reading.scale}", shown)],
        table=Columns.from_rows(e | {"warnings": " ".join(e.get("warnings", ()))} for e in entries),
        figures=leading,
    )
    return found, groups


def _headlines(entries: list[dict[str, Any]], scale: str) -> list[str]:
    paying, top = sum(entry.get("saving", 0) >= NEGLIGIBLE_SAVING for entry in entries), entries[0]
    unknown = sum("reason" in entry for entry in entries)
    rest = f", with no estimate for {unknown}" if unknown else ""
    lines = [f"Replacing early pays for {paying} of {len(entries)} groups{rest}."]
    if paying:
        said = in_words(top["age"], top["saving"], scale)
        saved = "at most " * bool(top["saving_is_upper_bound"]) + percent(top["saving"])
        lines.append(f"The greatest saving is {saved}, for {top['group']}: {said}.")
    return lines


def _entry(advice: Advice, scale: str, options: argparse.Namespace) -> dict[str, Any]:
    policy = advice.policy
    entry = {"family": advice.family, **policy._fields(), "records_age": advice.own.age}
    warnings = [*policy.warnings, *advice.disagreements(scale)]
    if options.uncertainty:
        sure = advice.sureness(options.level, options.seed)
        if isinstance(sure, Uncertainty):
            entry |= interval_columns(sure)
            warnings += interval_doubts(sure)
        else:
            warnings.append(sure)
    return entry | {"warnings": warnings}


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
        "records say": "failure" if entry["records_age"] == math.inf else entry["records_age"],
        "warnings": len(entry["warnings"]) or None,
    }
