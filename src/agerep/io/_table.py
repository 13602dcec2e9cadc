"""A table of text cells, and the typed columns that can be taken from it."""

import math
import re
import unicodedata
from typing import NoReturn

import numpy as np

from agerep._errors import InputError
from agerep._types import Flags, Floats
from agerep.io._numbers import DECIMAL_MARKS, parse_number

_YES = {"1", "true", "yes", "y", "t"}
_NO = {"0", "false", "no", "n"}
_FAILED = {"f", "fail", "failed", "failure", "corrective"}
_RUNNING = {
    *("s", "suspended", "suspension", "censored", "running", "working", "survived"),
    *("preventive", "preventative", "planned"),
}
#: In a column with such a name, "yes" means that the unit did not fail.
_OPPOSITE = re.compile(r"(?<!un)(?<!not)(censor|suspen|running|surviv)|^cens$")


def column_key(name: str) -> str:
    """A column's name without its case, spacing or Unicode form."""
    return re.sub(r"[\s_\-\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


class Table:
    """The cells of a file. A bad cell is named by file, line, column and content.

    Attributes
    ----------
    source : str
        The file's name.
    names : list of str
        The column names, as written.
    notes : tuple of str
        What was below the header and is not a row of data.
    """

    def __init__(
        self,
        source: str,
        names: list[str],
        rows: list[tuple[int, list[str]]],
        decimal: str | None,
        delimiter: str,
        notes: tuple[str, ...] = (),
    ) -> None:
        self.source, self.names, self.notes = source, names, notes
        self._rows, self._decimal, self._delimiter = rows, decimal, delimiter

    def __len__(self) -> int:
        return len(self._rows)

    def position(self, column: str) -> int:
        """Which column a name means. An exact match wins over one in another case or spacing."""
        found = [i for i, name in enumerate(self.names) if name == column]
        found = found or [
            i for i, n in enumerate(self.names) if column_key(n) == column_key(column)
        ]
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {column!r}")
        if not found:
            listed = ", ".join(f"{name!r:.60}" for name in self.names[:50])
            raise InputError(f"{self.source} has no column {column!r}. Its columns are {listed}.")
        return found[0]

    def text(self, column: str) -> list[str]:
        """A column's cells as written, without spaces at their ends."""
        return self._cells(self.position(column))

    def _cells(self, i: int) -> list[str]:
        return [cells[i] if i < len(cells) else "" for _, cells in self._rows]

    def refuse(self, column: str, row: int, reason: str) -> NoReturn:
        """Raise `InputError` for one cell."""
        cell = self.text(column)[row]
        content = f"{cell!r:.60}" if cell else "an empty cell"
        line = self._rows[row][0]
        raise InputError(f"{self.source}, line {line}, column {column!r}: {content} {reason}")

    def numbers(self, column: str) -> Floats:
        """A column of finite numbers, with a decimal point or comma and any thousands marks."""
        cells = self.text(column)
        marks = self._decimal or DECIMAL_MARKS
        readings = {mark: [parse_number(cell, mark) for cell in cells] for mark in marks}
        complete = [mark for mark, reading in readings.items() if None not in reading]
        if not complete:
            reading = min(readings.values(), key=lambda reading: reading.count(None))
            self.refuse(column, reading.index(None), "is not a number")
        mark = complete[0]
        if len(complete) == 2 and readings["."] != readings[","]:
            row = next(i for i, value in enumerate(readings["."]) if value != readings[","][i])
            mark = self._settle_mark(column, row)
        values = np.array(readings[mark], dtype=np.float64)
        if np.isinf(values).any():
            self.refuse(column, int(np.isinf(values).argmax()), "is too large")
        return values

    def _settle_mark(self, column: str, row: int) -> str:
        """The decimal mark for a column that can be read both ways, from the rest of the file."""
        pointed = "." in self.text(column)[row]
        if pointed and self._delimiter == ",":
            return "."
        shown = set()
        for i in range(len(self.names)):
            for cell in self._cells(i):
                possible = [m for m in DECIMAL_MARKS if parse_number(cell, m) is not None]
                if len(possible) == 1:
                    shown.add(possible[0])
        if len(shown) == 1:
            return shown.pop()
        if pointed and not shown and self._delimiter != ";":
            return "."
        self.refuse(
            column,
            row,
            "could have a decimal mark or a thousands mark. "
            "Say which mark is decimal: --decimal . or --decimal ,",
        )

    def ages(self, column: str) -> Floats:
        """A column of numbers, none of them negative."""
        values = self.numbers(column)
        if values.min(initial=math.inf) < 0:
            self.refuse(column, int((values < 0).argmax()), "is negative")
        return values

    def failed(self, column: str) -> Flags:
        """A column of statuses, as True for a failure. An unknown word is never guessed at."""
        opposite = bool(_OPPOSITE.search(column_key(column)))
        words = [re.sub(r"^([01])[.,]0*$", r"\1", cell.casefold()) for cell in self.text(column)]
        failed = _FAILED | (_NO if opposite else _YES)
        running = _RUNNING | (_YES if opposite else _NO)
        if "t" in words and not opposite:
            # Here F is short for false, not for failed.
            failed, running = failed - {"f"}, running | {"f"}
        for row, word in enumerate(words):
            if word not in failed and word not in running:
                self.refuse(
                    column,
                    row,
                    "is not a known status. Use 1/0, true/false, yes/no, F/S or failed/running.",
                )
        return np.array([word in failed for word in words])
