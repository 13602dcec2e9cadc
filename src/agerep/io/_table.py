"""A table of text cells, and the typed columns that can be taken from it."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

import numpy as np

from agerep._errors import InputError
from agerep._results import listed
from agerep._types import Flags, Floats, Indices
from agerep.io._cells import Cells, Column
from agerep.io._dates import EARLIEST, LATEST, ORDERS, SERIAL, parse_date
from agerep.io._doubts import warn
from agerep.io._numbers import DECIMAL_MARKS, Readings
from agerep.io._status import Status, picked, statuses, word_of

_TOTALS = (b"total", b"summe", b"ergebnis")


def column_key(name: str) -> str:
    """A column's name without its case, spacing or Unicode form."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name).casefold())


def _label(cell: str) -> str:
    """Names that look the same are the same."""
    return re.sub(r"[^\S\t\r\n]+", " ", unicodedata.normalize("NFC", cell.strip("\0")))


class Style(NamedTuple):
    """What the caller has settled about how the file is written, and its delimiter."""

    decimal: str | None
    date_order: str | None
    delimiter: str = ","


class Table:
    """The cells of a file. A bad cell is named by file, line, column and content.

    Attributes
    ----------
    source : str
        The file's name.
    names : list of str
        The column names, as written.
    lines : array
        The line on which each row begins.
    notes : tuple of str
        What was assumed, or was not a row of data.
    """

    def __init__(
        self, source: str, names: list[str], cells: Cells, style: Style, notes: tuple[str, ...]
    ) -> None:
        self.source, self.names, self.notes, self.lines = source, names, notes, cells.lines
        self._cells, self._style, self._keys = cells, style, list(map(column_key, names))

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column_key(column) in self._keys

    def position(self, column: str) -> int:
        """Which column a name means. An exact match wins over one in another case or spacing."""
        found = [i for i, name in enumerate(self.names) if name == column]
        found = found or [i for i, key in enumerate(self._keys) if key == column_key(column)]
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {column!r}")
        if not found:
            raise InputError(f"{self.source} has no column {column!r}. {self.listing()}")
        return found[0]

    def listing(self) -> str:
        """The columns, for a message."""
        return f"Its columns are {listed([f'{name!r:.60}' for name in self.names], 50)}."

    def _column(self, column: str) -> Column:
        return self._cells.column(self.position(column))

    def _sample(self, column: str) -> Column:
        """Enough rows, from all over, to judge a column by."""
        return self._column(column).where(np.arange(0, len(self), 1 + len(self) // 2000))

    def _categories(self, column: str, most: int = 20) -> list[str]:
        """A column's distinct cells if they are few, and otherwise none."""
        if self.names.count(column) > 1 or len(self._sample(column).distinct()[0]) > most:
            return []
        return self.labels(column, blank=True)[0]

    def labels(self, column: str, *, blank: bool = False) -> tuple[list[str], Indices]:
        """A column's distinct cells, and each row's place among them."""
        cells, codes = self._column(column).distinct()
        places: dict[str, int] = {}
        merged = [places.setdefault(_label(cell), len(places)) for cell in cells]
        codes = np.array(merged, np.intp)[codes]
        if "" in places and not blank:
            self.reject(column, codes == places[""], "needs a name")
        return list(places), codes

    def text(self, column: str) -> list[str]:
        """A column's cells as written, without spaces at their ends."""
        cells, codes = self.labels(column, blank=True)
        return [cells[code] for code in codes.tolist()]

    def refuse(self, column: str, row: int, reason: str) -> NoReturn:
        """Raise `InputError` for one cell."""
        cells, place = self._cells.row(row), f"{self.source}, line {self.lines[row]}"
        if list(map(column_key, cells)) == self._keys:
            raise InputError(f"{place} repeats the header: take it out")
        if len(cells) == 1 and self.position(column) > 0 and not cells[0][:1].isdigit():
            raise InputError(
                f"{place} has only {cells[0]!r:.60}, and nothing in column {column!r}. "
                "Fill it in, or take it out if it is a heading or a footer."
            )
        content = f"{cell!r:.60}" if (cell := self._column(column).cell(row)) else "an empty cell"
        raise InputError(f"{place}, column {column!r}: {content} {reason}")

    def reject(self, column: str, wrong: Flags, reason: str) -> None:
        """Refuse the first row that is marked wrong, if there is one."""
        if wrong.any():
            self.refuse(column, int(wrong.argmax()), reason)

    def is_numeric(self, column: str) -> bool:
        """Whether most of the cells that hold anything are numbers."""
        readings = Readings.of(self._sample(column))
        return bool(
            2 * min(readings.unread(m).sum() for m in DECIMAL_MARKS) < (~readings.missing).sum()
        )

    def numbers(self, column: str, *, missing: float | None = None) -> Floats:
        """A column of finite numbers, with a decimal point or comma and any thousands marks.

        `missing` stands in for an empty cell, or one such as "n/a". By default that is an error.
        """
        readings = Readings.of(self._column(column))
        unread = {mark: readings.unread(mark) for mark in self._style.decimal or DECIMAL_MARKS}
        marks = [mark for mark, wrong in unread.items() if not wrong.any()]
        wrong = min(unread.values(), key=np.count_nonzero)
        self.reject(column, wrong | (readings.missing & (missing is None)), "is not a number")
        if (
            marks[1:]
            and (differ := (readings.values["."] != readings.values[","]) & ~readings.missing).any()
        ):
            marks = [self._settle_mark(column, int(differ.argmax()))]
        values = readings.values[marks[0]]
        self.reject(column, np.isinf(values) & (missing != np.inf), "is too large")
        values[readings.missing] = missing
        return values

    def _settle_mark(self, column: str, row: int) -> str:
        """The decimal mark for a column that can be read both ways, from the rest of the file."""
        cells, delimiter = self._sample(column).distinct()[0], self._style.delimiter
        # 1.200 beside 950 is how thousands are written. A fixed format would give 950.000, and a
        # free one 1.2.
        mixed = any(cell.isdigit() for cell in cells)
        padded = any("." in cell and cell.endswith("0") for cell in cells)
        pointed = "." in self._column(column).cell(row)
        if pointed and delimiter == "," and not (mixed and padded):
            return "."
        shown = set()
        for position in range(len(self.names)):
            readings = Readings.of(
                self._cells.column(position).where(np.arange(min(len(self), 5000)))
            )
            # Only a whole column counts: a part number such as 4.10 says nothing.
            possible = [mark for mark in DECIMAL_MARKS if not readings.unread(mark).any()]
            shown |= set(possible if len(possible) == 1 else ())
        if len(shown) == 1:
            return shown.pop()
        if pointed and not shown and not mixed and delimiter != ";":
            return "."
        self.refuse(
            column,
            row,
            "could have a decimal mark or a thousands mark. "
            "Say which mark is decimal: --decimal . or --decimal ,",
        )

    def ages(self, column: str, *, missing: float | None = None) -> Floats:
        """A column of numbers, none of them negative."""
        values = self.numbers(column, missing=missing)
        self.reject(column, values < 0, "is negative")
        return values

    def _lives(self, column: str) -> Floats:
        """A column of ages, in which no row is the sum of others."""
        values = self.ages(column)
        before = np.cumsum(values) - values
        if len(rows := self._cells.rows_with(_TOTALS)):
            # "Total" may be a maker, or begin a remark, so most such rows must add up.
            since_last = before[rows] - np.append(0, (before + values)[rows[:-1]])
            since_first = before[rows] - (np.cumsum(values[rows]) - values[rows])
            sums = np.isclose(values[rows], [since_last, since_first], 1e-6, 0).any(axis=0)
            if sums.mean() > 0.5 and (values[rows] > values[rows - 1])[sums].any():
                reason = "is a total of the rows above it: take such rows out"
                self.refuse(column, int(rows[sums][0]), reason)
        if (
            len(values) > 3
            and values[-1] > values[:-1].max()
            and np.isclose(values[-1], before[-1], 1e-6, 0)
        ):
            warn(
                f"Line {self.lines[-1]} of {self.source} is the sum of the rows above it, but is "
                "read as a unit. Take it out if it is a total."
            )
        return values

    def dates(self, *columns: str) -> tuple[list[Floats], str | None]:
        """Each column in days, with NaN for an empty cell, and any order of day and month."""
        labelled = [self.labels(column, blank=True) for column in columns]
        cells, readings = [cell for own, _ in labelled for cell in own], {}
        filled = np.array(
            [cell.casefold() not in ("", "-", "n/a", "na", "null", "nat") for cell in cells]
        )
        for order in [self._style.date_order] if self._style.date_order else ORDERS[:2]:
            readings[order] = np.array([parse_date(cell, order) for cell in cells], float)
        unread = {order: np.isnan(days) & filled for order, days in readings.items()}
        orders = [order for order, wrong in unread.items() if not wrong.any()]
        if len(orders) > 1 and all("." in cell[:6] for cell in np.array(cells)[filled]):
            orders = ["dmy"]  # no country writes month.day.year
        days = readings[orders[0]] if orders else filled * 0.0
        wrong, reason = min(unread.values(), key=np.count_nonzero), "is not a date like the others"
        if len(orders) > 1:
            wrong = (days != readings[orders[1]]) & filled
            reason = "could have its day or its month first. Say which: --date-order dmy or mdy"
        starts = np.cumsum([0, *(len(own) for own, _ in labelled)])
        rows = [start + codes for start, (_, codes) in zip(starts, labelled, strict=False)]
        for column, own in zip(columns, rows, strict=True):
            self.reject(column, wrong[own], reason)
            self.reject(
                column,
                ((days < EARLIEST) | (days >= LATEST))[own],
                "looks like a stand-in for no date: give the real one, or leave the cell empty",
            )
        if serial := next(filter(SERIAL.fullmatch, cells), None):
            warn(
                f"Numbers such as {serial} in {listed(columns)} are taken as a spreadsheet's "
                "dates. If they are meter readings, give their difference with --time."
            )
        return [days[own] for own in rows], orders[0] if len(orders) == 1 else None

    def statuses(
        self, column: str, failed_when: Sequence[str] = (), *, skip: Flags | None = None
    ) -> Indices:
        """Each row's `Status`. An unknown word is an error, but in the rows to `skip`."""
        cells, codes = self.labels(column, blank=True)
        key, words = column_key(column), set(map(word_of, cells))
        for value in failed_when:
            if word_of(value) not in words:
                raise InputError(
                    f"{self.source} has no {value!r} in column {column!r}: it has {listed(cells)}"
                )
        known = picked(cells, key, failed_when) if failed_when else statuses(cells, key)
        found = np.array(known, np.intp)[codes]
        self.reject(
            column,
            (found == Status.UNKNOWN) & (True if skip is None else ~skip),
            "is not a known status. Use 1/0, true/false, yes/no, F/S or failed/running, or name "
            "the values that mean a failure with --failed-when.",
        )
        return found

    def failed(self, column: str, failed_when: Sequence[str] = ()) -> Flags:
        """A column of statuses, as True for a failure."""
        found = self.statuses(column, failed_when)
        self.reject(
            column,
            found == Status.FOUND_FAILED,
            "is a failure at an unknown age, which does not serve here",
        )
        return np.asarray(found == Status.FAILED)
