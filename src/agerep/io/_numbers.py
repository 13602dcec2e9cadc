"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from agerep._core.cells import Form
from agerep._types import Flags, Floats
from agerep.io._cells import Column

DECIMAL_MARKS = ".,"
#: Under each mark, the plain cells that are no number, and those whose mark is for thousands.
_FOREIGN = {".": (Form.COMMA, Form.COMMA_OR_THOUSANDS), ",": (Form.POINT, Form.POINT_OR_THOUSANDS)}
_MISSING = {"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
#: A currency sign, or the marks with which a spreadsheet keeps a number as text.
_DRESSING = re.compile(r"""^[$€£¥']\s?|\s?[$€£¥]$|^="(?=.*"$)|(?<=\d)"$""")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two come before the last group of three in Indian usage.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:{re.escape(thousands)}\d\d)+"
    grouped += rf"{re.escape(thousands)}\d{{3}}"
    return re.compile(
        rf"([-+]?)(?=[{decimal}]?\d)({grouped}|\d*)(?:[{decimal}](\d*))?([eE][-+]?\d+)?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(cell: str, decimal: str) -> float | None:
    """The cell's value if `decimal` is its decimal mark, or None if it is not such a number."""
    if not cell.isascii():
        cell = "".join(c if c.isdigit() else unicodedata.normalize("NFKC", c) for c in cell)
        cell = "".join(str(unicodedata.decimal(c, c)) for c in cell).replace("−", "-")
    if cell.lower() in ("inf", "infinity", "∞"):
        return float("inf")
    match = _PATTERNS[decimal].fullmatch(cell)
    if not match:
        return None
    sign, whole, fraction, exponent = match.groups("")
    if not whole.isdigit():
        whole = re.sub(r"\D", "", whole)
    return float(f"{sign}{whole}.{fraction}0{exponent}")


def _duration(cell: str) -> float | None:
    """Hours and minutes, as an hour meter shows them, in hours."""
    match = re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", cell, re.ASCII)
    return match and int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600


class Readings(NamedTuple):
    """A column under each decimal mark, with NaN where a cell is then no number."""

    values: dict[str, Floats]
    missing: Flags

    @classmethod
    def of(cls, column: Column) -> "Readings":
        """The kernel reads the plain cells, and `parse_number` each distinct other one."""
        forms, plain = column.plain_numbers()
        counts, values, missing = np.bincount(forms, minlength=len(Form)), {}, forms == Form.EMPTY
        others = np.flatnonzero(forms == Form.OTHER)
        cells, codes = column.where(others).distinct()
        missing[others] = np.array([cell.casefold() in _MISSING for cell in cells], bool)[codes]
        cells = [_DRESSING.sub("", cell) for cell in cells]
        for mark, (foreign, grouped) in _FOREIGN.items():
            own = values[mark] = plain.copy()
            if counts[foreign] or counts[grouped]:
                own[forms == foreign] = np.nan
                own[forms == grouped] = np.round(1000 * plain[forms == grouped])
            read = [
                parse_number(cell, mark) if ":" not in cell else _duration(cell) for cell in cells
            ]
            own[others] = np.array(read, float)[codes]
            own[missing] = np.nan
        return cls(values, missing)

    def unread(self, mark: str) -> Flags:
        """The cells that hold something, but no number with this decimal mark."""
        return np.asarray(np.isnan(self.values[mark]) & ~self.missing)
