"""Finds the table in a delimited text file, however it was saved."""

import codecs
import csv
import io
import os
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from agerep._errors import InputError
from agerep.io._table import Table, column_key

#: Tried in this order; the space stands for any run of spaces.
_DELIMITERS = "\t;,| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The header, and enough rows to judge a delimiter by, lie within this many rows.
_PREVIEW = 200

_UNIT = re.compile(
    r"|-+|[(\[]\D*[)\]]|h|hrs?|hours|s|min|d|days|weeks|months|years|k?m|mi|miles|cycles",
    re.IGNORECASE,
)

_Row = tuple[int, list[str]]


def read_table(
    path: str | os.PathLike[str], columns: Sequence[str], *, decimal: str | None = None
) -> Table:
    """Read a table from a text file with any usual encoding, delimiter and line end.

    Parameters
    ----------
    path : path
    columns : sequence of str
        Columns that the table must have, in any letter case or spacing. The header is the first
        row that names them all, so title rows may stand above it.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234 that could be read either way.
    """
    source = os.fspath(path)
    try:
        text = _decode(source, Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    delimiters = _DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[ ,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = declared[1], text[declared.end() :]

    delimiter, start = _find_header(source, text, delimiters, columns)
    (_, names), *rows = _split(source, text, delimiter)[start:]
    skipped = []
    if rows and all(_UNIT.fullmatch(cell) for cell in rows[0][1]):
        skipped.append(f"Line {rows.pop(0)[0]} is taken to give the units.")
    if not rows:
        raise InputError(f"{source} has a header but no rows")
    for line, cells in rows:
        if len(cells) > len(names):
            raise InputError(
                f"{source}, line {line}: {len(cells)} cells under {len(names)} column names. "
                f"A cell that holds {delimiter!r} must be in quotes."
            )
    return Table(source, names, rows, decimal, delimiter, tuple(skipped))


def _decode(source: str, data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits and delimiters are the same in every Windows code page.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text or data.startswith(b"PK\3\4"):
        raise InputError(f"{source} is not a text file. Save a workbook as CSV first.")
    return text.rstrip("\x1a")


def _split(source: str, text: str, delimiter: str, most: int | None = None) -> list[_Row]:
    """The rows that are not empty, each with its line number and with no empty cells at its end."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in islice(reader, most):
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (len(cells) == 1 and cells[0].startswith("```")):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}; is a quote left open?") from None
    return rows


def _find_header(
    source: str, text: str, delimiters: str, columns: Sequence[str]
) -> tuple[str, int]:
    """The delimiter, and the header's position among the rows that it gives."""
    wanted = {column_key(column) for column in columns}
    candidates = []
    for preference, delimiter in enumerate(delimiters):
        rows = [cells for _, cells in _split(source, text, delimiter, _PREVIEW)]
        for position, cells in enumerate(rows):
            keys = {column_key(cell) for cell in cells}
            below = rows[position + 1 : position + 6]
            # A title may hold a column's name too, but the rows below it do not line up with it.
            fits = bool(below) and all(len(row) <= len(cells) for row in below)
            fits = fits and any(len(row) == len(cells) for row in below)
            worded = any(re.search(r"[^\W\d]", cell) for cell in cells)
            repeated = any(wanted <= {column_key(cell) for cell in row} for row in below)
            rank = (wanted <= keys, not repeated, worded, fits, len(cells) > 1 and delimiter != " ")
            candidates.append((rank, -preference, -position, delimiter, cells))
    if not candidates:
        raise InputError(f"{source} is empty")
    _, _, position, delimiter, names = max(candidates)
    for column in columns:
        Table(source, names, [], None, delimiter).position(column)
    return delimiter, -position
