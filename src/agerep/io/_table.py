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
from agerep.io._dates import ORDERS, parse_date
from agerep.io._numbers import DECIMAL_MARKS, Readings
from agerep.io._status import Status, statuses, word_of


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
        content = f"{cell!r:.60}" if (cell := self._column(column).cell(row)) else "an empty cell"
        raise InputError(
            f"{self.source}, line {self.lines[row]}, column {column!r}: {content} {reason}"
        )

    def reject(self, column: str, wrong: Flags, reason: str) -> None:
        """Refuse the first row that is marked wrong, if there is one."""
        if wrong.any():
            self.refuse(column, int(wrong.argmax()), reason)

    def is_numeric(self, column: str) -> bool:
        """Whether most of the cells that hold anything are numbers."""
        readings = Readings.of(
            self._column(column).where(np.arange(len(self))[:: 1 + len(self) // 2000])
        )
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
        pointed, delimiter = "." in self._column(column).cell(row), self._style.delimiter
        if pointed and delimiter == ",":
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
        if pointed and not shown and delimiter != ";":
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
        return [days[own] for own in rows], orders[0] if len(orders) == 1 else None

    def statuses(
        self, column: str, failed_when: Sequence[str] = (), *, skip: Flags | None = None
    ) -> Indices:
        """Each row's `Status`. An unknown word is an error, but in the rows to `skip`."""
        cells, codes = self.labels(column, blank=True)
        known = statuses(cells, column_key(column))
        if failed_when:
            words, wanted = list(map(word_of, cells)), set(map(word_of, failed_when))
            for value in failed_when:
                if word_of(value) not in words:
                    raise InputError(
                        f"{self.source} has no {value!r} in column {column!r}: it has "
                        f"{listed(cells)}"
                    )
            known = [
                (Status.FOUND_FAILED if own == Status.FOUND_FAILED else Status.FAILED)
                if word in wanted
                else Status.RUNNING
                if own == Status.RUNNING or not word or len(cells) == 2
                else Status.REMOVED
                for word, own in zip(words, known, strict=True)
            ]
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
