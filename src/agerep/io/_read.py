"""A table from a file, however it was saved."""

import os
import re
from collections.abc import Sequence

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._files import PathLike
from agerep._results import listed
from agerep.io._cells import Cells
from agerep.io._columns import role_of
from agerep.io._doubts import warn
from agerep.io._layout import find_header, names_and_rows
from agerep.io._source import decodings, is_workbook, read_bytes
from agerep.io._table import Style, Table
from agerep.io._workbook import sheets

#: Tried in this order; the space stands for any run of blanks.
_DELIMITERS = "\t;,| "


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
    delimiter, start = find_header(text, source, delimiters, columns)
    cells = Cells.of(text, delimiter, source)
    if not len(cells.lines):
        raise _NotHereError(f"{source} is empty")
    names, cells, remarks = names_and_rows(cells, start, source, columns)
    notes = [*notes, *remarks]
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
