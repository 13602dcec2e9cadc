"""Finds the table in a file, however it was saved."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._files import PathLike
from agerep._results import listed
from agerep.io._cells import Cells
from agerep.io._columns import role_of
from agerep.io._doubts import warn
from agerep.io._source import decodings, is_workbook, read_bytes
from agerep.io._status import Status, statuses
from agerep.io._table import Style, Table, column_key
from agerep.io._workbook import sheets

#: Tried in this order; the space stands for any run of blanks.
_DELIMITERS = "\t;,| "
#: The header, and enough rows to judge a delimiter by, lie within this many rows and bytes.
_PREVIEW_ROWS, _PREVIEW_BYTES = 100, 200_000
_UNIT = re.compile(
    r"|:?-+:?|[$€£%]|[(\[]\D*[)\]]|h|hrs?|hours|s|min|d|days|weeks|months|years|k?m|mi|miles|cycles",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|summe?|gesamt(summe|ergebnis)?|total général|somme|average|mean|median"
    r"|mittelwert|moyenne|(min|max)(imum)?|count) ?:?",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"\d{3}([.,]\d+)?")
_FIGURE = re.compile(r"[-+−$€£]?\s?[.,]?\d[\d\s.,:/'’+\-TZ]*([eE][-+]?\d+)?|\d+[ -]\w{3,9}[ -]\d+")


def read_table(
    path: PathLike,
    columns: Sequence[str] = (),
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table from delimited text or a workbook, with any usual encoding and line end.

    Parameters
    ----------
    path : path
        "-" is standard input.
    columns : sequence of str
        Columns that the table must have, in any letter case or spacing. They help to find the
        header, above which title rows may stand. With no header, they are "1", "2" and so on.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234 that could be read either way.
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 03/04/2025.
    encoding : str, optional
        If the guess at an older code page is wrong.
    sheet : str, optional
        By default, the first of a workbook that has the table. Others like it get a warning.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {path!r:.60}: it must be a file's name")
    source = "standard input" if path == "-" else os.fspath(path)
    style = Style(
        decimal and check.choice("decimal", decimal, (".", ",")),
        date_order and check.choice("date_order", date_order, ("dmy", "mdy", "ymd")),
    )
    columns = [columns] if isinstance(columns, str) else columns
    data = read_bytes(os.fspath(path), source)
    if is_workbook(data):
        if encoding:
            warn(f"--encoding has no effect on the workbook {source}.")
        return _from_workbook(data, source, columns, style, sheet)
    if sheet:
        warn(f"--sheet has no effect on the text file {source}.")
    return _from_text(data, source, columns, style, encoding)


class _NotHereError(InputError):
    """Another sheet, or another code page, may have the table."""


def _from_text(
    data: bytes, source: str, columns: Sequence[str], style: Style, encoding: str | None
) -> Table:
    errors = []
    for text, page in decodings(data, source, encoding):
        notes = [f"The text is taken to be in {page}; --encoding gives another."] if page else []
        declared = re.match(rb'(?i)"?sep=([\t -~])"?[ ,;\t]*(?=[\r\n])', text)
        start, delimiters = (declared.end(), declared[1].decode()) if declared else (0, _DELIMITERS)
        try:
            return _table(text[start:], source, delimiters, columns, style, notes)
        except _NotHereError as error:
            errors.append(str(error))
    raise InputError(errors[0])


def _from_workbook(
    data: bytes, source: str, columns: Sequence[str], style: Style, sheet: str | None
) -> Table:
    """The first sheet with a familiar column, as a cover sheet has none; or else the first."""
    tables, errors = {}, []
    for title, text in sheets(data, source, sheet, style.decimal or "."):
        try:
            tables[title] = _table(text, source, ",", columns, style, [f"The sheet is {title!r}."])
        except InputError as error:
            errors.append(error)
            if not isinstance(error, _NotHereError) and not tables:
                raise
    if not tables:
        raise InputError(str(min(errors, key=lambda error: "is empty" in str(error))))
    best = max(tables, key=lambda title: min(2, sum(map(bool, map(role_of, tables[title].names)))))
    table = tables.pop(best)
    if alike := [repr(title) for title, other in tables.items() if other._keys == table._keys]:
        warn(
            f"Only the sheet {best!r} of {source} is read, though the same columns are in "
            f"{listed(alike)}. Put the rows on one sheet, or choose with --sheet."
        )
    return table


def _table(
    text: bytes,
    source: str,
    delimiters: str,
    columns: Sequence[str],
    style: Style,
    notes: list[str],
) -> Table:
    options = [option for d in delimiters for option in _headers(text, source, d, columns)]
    if not options:
        Cells.of(text, delimiters[0], source)
        raise _NotHereError(f"{source} is empty")
    *_, delimiter, start = max(options, key=lambda option: option[0])
    cells = Cells.of(text, delimiter, source).after(start)
    names = cells.row(0)
    if all(map(_FIGURE.fullmatch, names)) and not (
        columns
        and set(columns) <= set(names)
        and any(not c.isdigit() or int(c) > len(names) for c in columns)
    ):
        names = [str(i + 1) for i in range(int(np.diff(cells.firsts).max()))]
        notes.append("It has no header, so the columns are numbered from 1.")
    else:
        if start:
            notes.append(f"The header is on line {cells.lines[0]}.")
        cells = cells.after(1)
        if len(cells.lines) > 1 and all(map(_UNIT.fullmatch, cells.row(0))):
            notes.append(f"Line {cells.lines[0]} is taken to give the units.")
            cells = cells.after(1)
    while len(cells.lines) > 2 and (word := _closing_word(cells)):
        notes.append(f"Line {cells.lines[-1]} is left out, as a {word!r} of the rows above.")
        cells = cells._replace(firsts=cells.firsts[:-1], lines=cells.lines[:-1])
    table = Table(source, names, cells, style._replace(delimiter=delimiter), tuple(notes))
    try:
        for column in columns:
            table.position(column)
    except InputError as error:
        raise _NotHereError(str(error)) from None
    if not len(table):
        raise _NotHereError(f"{source} has a header but no rows")
    for row in np.flatnonzero(np.diff(cells.firsts) > len(names))[:1]:
        raise InputError(
            f"{source}, line {cells.lines[row]}: {len(cells.row(row))} cells under {len(names)} "
            f"column names. A cell that holds {delimiter!r} must be in quotes."
        )
    return table


def _closing_word(cells: Cells) -> str | None:
    """A spreadsheet's last rows may sum up the others. A word that those use too is a name."""
    last = len(cells.lines) - 1
    row = cells.row(last, 50)
    if set(statuses([cell for cell in row if not cell[:1].isdigit()], "")) - {Status.UNKNOWN}:
        return None  # a row with a status is a unit, perhaps one that Max looked after
    for position, cell in enumerate(row):
        if _SUMMARY.fullmatch(cell):
            _, codes = cells.column(position).distinct()
            return None if codes[last] in codes[:last] else cell
    return None


def _headers(
    text: bytes, source: str, delimiter: str, columns: Sequence[str]
) -> Iterator[tuple[Any, str, int]]:
    """Each row that might be the header: how much it looks so, its delimiter, and its place."""
    cells = Cells.of(text[:_PREVIEW_BYTES], delimiter, source, whole=False)
    rows = [cells.row(i, 300) for i in range(min(len(cells.lines), _PREVIEW_ROWS))]
    wanted, widths = {column_key(column) for column in columns}, np.diff(cells.firsts).tolist()
    figures = [sum(bool(_FIGURE.fullmatch(cell)) for cell in row) for row in rows]
    named = [bool(wanted) and wanted <= set(map(column_key, row)) for row in rows]
    for place, row in enumerate(rows[:60]):
        below = list(range(len(rows))[place + 1 : place + 7])
        if below[1:] and all(map(_UNIT.fullmatch, rows[below[0]])) and not named[below[0]]:
            below = below[not rows[below[0]][0].isalpha() or len(row) > 1 :]
        # A title may hold a column's name too, but the rows below it do not line up with it.
        fits = bool(below) and max(widths[i] for i in below) <= widths[place]
        full = fits and any(widths[i] == widths[place] for i in below)
        leads = any(figures[i] for i in below[:4])
        familiar = any(role_of(cell) for cell in row[:50])
        words = 2 * figures[place] < len(row) and (not figures[place] or named[place])
        last = named[place] and not any(named[i] for i in below)
        # Blanks split names and thousands too, so they count only among other numbers.
        spaced = figures[place] == len(row) and not all(map(_THOUSANDS.fullmatch, row[1:]))
        looks = (
            named[place],
            last,
            fits and leads,
            words and fits,
            familiar,
            len(row) > 1 and (delimiter != " " or spaced),
            full,
        )
        yield (*looks, words, -_DELIMITERS.find(delimiter), -place), delimiter, place
