"""Text cut into rows of cells."""

import os
import re
from typing import NamedTuple

import numpy as np

from agerep._core import cells as kernel
from agerep._errors import InputError
from agerep._types import Bytes, Floats, Indices
from agerep.io._source import LONGEST_ROW

_MOST_CELLS = 2 * 10**8


class Column(NamedTuple):
    """Where each row's cell lies in `text`."""

    text: Bytes
    starts: Indices
    ends: Indices

    def cell(self, row: int) -> str:
        """As written, without spaces at its ends."""
        return (
            self.text[self.starts[row] : self.ends[row]]
            .tobytes()
            .decode(errors="replace")
            .strip()
            .strip("\ufeff\u200b")
        )

    def where(self, rows: Indices) -> "Column":
        """Some of the rows."""
        return Column(self.text, self.starts[rows], self.ends[rows])

    def distinct(self) -> tuple[list[str], Indices]:
        """The different cells in order of appearance, and each row's place among them."""
        codes, firsts = np.empty((2, len(self.starts)), np.intp)
        count = kernel.factorise(*self, int.from_bytes(os.urandom(8)), codes, firsts)
        return [self.cell(row) for row in firsts[:count].tolist()], codes

    def plain_numbers(self) -> tuple[Bytes, Floats]:
        """Each cell's form, and its value if its one mark is decimal."""
        forms, values = np.empty(len(self.starts), np.uint8), np.empty(len(self.starts))
        kernel.numbers(*self, forms, values)
        return forms, values


class Cells(NamedTuple):
    """As _core/cells.pyx describes."""

    text: Bytes
    bounds: Indices
    firsts: Indices
    lines: Indices

    @classmethod
    def of(cls, data: bytes, delimiter: str, source: str, *, whole: bool = True) -> "Cells":
        """Unless the text is `whole`, it may stop inside a quote."""
        ends, marks = kernel.count_bytes(data, ord(delimiter))
        rows, count = ends + 2, ends + 2 + marks
        if count > _MOST_CELLS:
            raise InputError(f"{source} is over the limit of {_MOST_CELLS:,} cells")
        text, bounds = np.empty(len(data) + 1, np.uint8), np.empty(count + 1, np.intp)
        firsts, lines = np.empty((2, rows), np.intp)
        rows, wrong = kernel.split(data, ord(delimiter), LONGEST_ROW, text, bounds, firsts, lines)
        if wrong and whole:
            raise InputError(
                f"{source}, line {wrong}: a quote is left open, or the line is over the limit of "
                f"{LONGEST_ROW / 1e6:g} MB"
            )
        return cls(text, bounds, firsts[: rows + 1], lines[:rows])

    def after(self, rows: int) -> "Cells":
        """Without the first rows."""
        return self._replace(firsts=self.firsts[rows:], lines=self.lines[rows:])

    def row(self, row: int, most: int | None = None) -> list[str]:
        """One row's cells."""
        edges = self.bounds[self.firsts[row] : self.firsts[row + 1] + 1]
        cells = Column(self.text, edges[:-1], edges[1:])
        return [cells.cell(i) for i in range(len(edges) - 1)[:most]]

    def rows_with(self, words: tuple[bytes, ...]) -> Indices:
        """The rows that hold any of some lower-case words, in any case."""
        edges = self.bounds[self.firsts[[0, -1]]]
        text = self.text[edges[0] : edges[1]].tobytes().lower()
        places = [m.start() for word in words if word in text for m in re.finditer(word, text)]
        if not places:
            return np.empty(0, np.intp)
        return np.unique(np.searchsorted(self.bounds[self.firsts], edges[0] + places, "right") - 1)

    def column(self, position: int) -> Column:
        """A row that stops short has an empty cell there."""
        starts, ends = np.empty((2, len(self.lines)), np.intp)
        kernel.locate(self.bounds, self.firsts, position, starts, ends)
        return Column(self.text, starts, ends)
