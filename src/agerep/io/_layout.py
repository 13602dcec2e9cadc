"""Which rows are titles, the header, units, records and totals."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from agerep._errors import InputError
from agerep.io._cells import Cells
from agerep.io._columns import role_of
from agerep.io._status import Status, statuses
from agerep.io._table import column_key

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


def find_header(
    text: bytes, source: str, delimiters: str, columns: Sequence[str]
) -> tuple[str, int]:
    """The delimiter, and the row that looks most like a header. In a tie, the first of each."""
    options = [
        (looks, delimiter, place)
        for delimiter in delimiters
        for looks, place in _headers(text, source, delimiter, columns)
    ]
    return max(options, key=lambda option: option[0])[1:] if options else (delimiters[0], 0)


def names_and_rows(
    cells: Cells, start: int, source: str, columns: Sequence[str]
) -> tuple[list[str], Cells, list[str]]:
    """The column names, the rows of records, and a note on all else."""
    notes, headless = [], _is_record(cells, start, columns)
    if headless:
        # Rows of uneven length can make a later record look most like the table's beginning.
        first = _figures(cells.row(start)).index(True)
        while start and _figures(cells.row(start - 1))[first : first + 1] == [True]:
            start -= 1
        if start and len(above := cells.row(start - 1)) > 1 and _familiar(above):
            start, headless = start - 1, False
    _refuse_earlier_table(cells, start, source)
    cells = cells.after(start)
    if start:
        notes.append(f"The {'first row' if headless else 'header'} is on line {cells.lines[0]}.")
    if headless:
        names = [str(i + 1) for i in range(int(np.diff(cells.firsts).max()))]
        notes.append("It has no header, so the columns are numbered from 1.")
    else:
        names, cells = cells.row(0), cells.after(1)
        if len(cells.lines) > 1 and all(map(_UNIT.fullmatch, cells.row(0))):
            notes.append(f"Line {cells.lines[0]} is taken to give the units.")
            cells = cells.after(1)
    while len(cells.lines) > 2 and (word := _closing_word(cells)):
        notes.append(f"Line {cells.lines[-1]} is left out, as a {word!r} of the rows above.")
        cells = cells._replace(firsts=cells.firsts[:-1], lines=cells.lines[:-1])
    return names, cells, notes


def _figures(row: list[str]) -> list[bool]:
    return [bool(_FIGURE.fullmatch(cell)) for cell in row]


def _familiar(row: list[str]) -> bool:
    """Whether a cell names a known column. A word like "failed" may as well be a status."""
    meanings = zip(row, statuses(row[:50], ""), strict=False)
    return any(role_of(cell) and said == Status.UNKNOWN for cell, said in meanings)


def _is_record(cells: Cells, place: int, columns: Sequence[str]) -> bool:
    """Whether a row has figures alone, or has them just where the next row does."""
    row = cells.row(place)
    figures = _figures(row)
    numbered = all(name.isdecimal() and int(name) <= len(row) for name in columns)
    if not numbered and set(map(column_key, columns)) <= set(map(column_key, row)):
        return False
    if all(figures):
        return True
    below = _figures(cells.row(place + 1)) if place + 1 < len(cells.lines) else []
    shared = min(len(figures), len(below))
    return any(figures[:shared]) and figures[:shared] == below[:shared] and not _familiar(row)


def _refuse_earlier_table(cells: Cells, start: int, source: str) -> None:
    """What stands above the header must be titles, and not records under a like header."""
    names = list(map(column_key, cells.row(start)))
    for place in range(start - 1):
        keys = map(column_key, cells.row(place))
        same = sum(bool(name) and name == key for name, key in zip(names, keys, strict=False))
        if same >= min(2, len(names)) and any(_figures(cells.row(place + 1))):
            raise InputError(
                f"{source}, line {cells.lines[start]} repeats the header of line "
                f"{cells.lines[place]}: join the tables under one header"
            )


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
) -> Iterator[tuple[tuple[int, ...], int]]:
    """Each row that might be the header: how much it looks so, and its place."""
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
        familiar = _familiar(row) or (not figures[place] and any(map(role_of, row[:50])))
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
        yield (*looks, words), place
