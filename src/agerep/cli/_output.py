"""A subcommand's answer, as text, JSON, CSV or a page."""

import argparse
import json
import math
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import agerep
from agerep.cli._flags import costs_in_words

if TYPE_CHECKING:
    from collections.abc import Callable

    from agerep._tables import Columns
    from agerep.plot._report import Figure, Slider

_MOST_ROWS = 1000


@dataclass
class Answer:
    """The same answer for people and for programs."""

    read: list[str]
    #: The first is the recommendation.
    lines: list[str]
    #: The result's own, for JSON. They are made only if they are wanted.
    fields: "Callable[[], dict[str, Any]]"
    sureness: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: "list[tuple[str, Columns]]" = field(default_factory=list)
    #: For CSV. By default, one row of the plain fields.
    table: "Columns | None" = None
    figures: "Callable[[], list[Figure]]" = list
    slider: "Callable[[], Slider] | None" = None


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def render(answer: Answer, *, as_json: bool) -> str:
    """JSON has no infinity, so "never" is null there."""
    from agerep._results import plain, table_lines
    from agerep._tables import visible

    if as_json:
        fields = plain(answer.fields()) | {"warnings": answer.warnings, "read": answer.read}
        return json.dumps(_strict(fields), indent=2, allow_nan=False)
    tables = [
        [f"{title}:", *table_lines(t._rows(_MOST_ROWS)), *t._left_out(_MOST_ROWS)]
        for title, t in answer.tables
    ]
    blocks = [
        answer.read,
        answer.lines,
        answer.sureness,
        *tables,
        [f"Warning: {w}" for w in answer.warnings],
    ]
    return "\n\n".join("\n".join(map(visible, block)) for block in blocks if block)


def check_outputs(options: argparse.Namespace) -> None:
    """No output may be an input or the other output, or be out of reach.

    This comes before any work: to fail after a state is saved would invite recording twice.
    """
    paths = [getattr(options, name, None) for name in ("file", "events", "state", "pilot")]
    for output in filter(None, (options.out, options.report)):
        for path in filter(None, paths):
            try:
                same = os.path.samestat(
                    os.fstat(0) if path == "-" else os.stat(path), os.stat(output)
                )
            except OSError:
                same = os.path.realpath(path) == os.path.realpath(output)
            if same:
                raise agerep.InputError(
                    f"{output} would be written over {path}: choose another name"
                )
        if not os.path.isdir(os.path.dirname(output) or "."):
            raise agerep.InputError(f"cannot write {output}: its folder does not exist")
        special = os.path.exists(output) and not os.path.isfile(output)
        if special or not os.access(os.path.dirname(os.path.realpath(output)), os.W_OK):
            raise agerep.InputError(
                f"cannot write {output}: give a file in a folder that you may change"
            )
        paths.append(output)
    if options.out and options.out.lower().endswith((".xlsx", ".xls", ".ods", ".json", ".html")):
        raise agerep.InputError(
            f"--out writes CSV, so {options.out} would not open: end it in .csv"
        )
    if options.report and options.report.lower().endswith((".pdf", ".docx", ".xlsx", ".png")):
        raise agerep.InputError(
            f"--report writes HTML, so {options.report} would not open: end it in .html"
        )
    if options.report:
        from agerep._extras import extra

        extra("matplotlib", "plot", "a report")


def write_files(answer: Answer, options: argparse.Namespace, command: str) -> None:
    """Those of --out and --report."""
    from agerep._files import write_atomically
    from agerep._results import plain
    from agerep._tables import Columns

    if options.out:
        table = answer.table
        if table is None:
            row = _flat(plain(answer.fields())) | {"warnings": " ".join(answer.warnings)}
            table = Columns.from_rows([row])
        table.to_csv(options.out)
    if options.report:
        from agerep.plot._report import page

        text = page(
            title=f"agerep {options.command}"
            + (f": {os.path.basename(options.file)}" if "file" in options else ""),
            headline=answer.lines[0],
            details=[*answer.lines[1:], *costs_in_words(options)],
            sureness=answer.sureness,
            doubts=answer.warnings,
            slider=answer.slider() if answer.slider else None,
            tables=answer.tables,
            figures=answer.figures(),
            read=answer.read,
            command=command,
        )
        write_atomically(options.report, text.encode())


def _flat(fields: dict[str, Any]) -> dict[str, Any]:
    """Plain values, and each member of a pair."""
    row: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, list) and len(value) == 2 and isinstance(value[0], float):
            row |= {f"{name}_1": value[0], f"{name}_2": value[1]}
        elif not isinstance(value, list | dict | None):
            row[name] = value
    return row
