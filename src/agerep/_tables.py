"""A table of results, for people, for pandas and for CSV."""

import csv
import io
import math
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, Self

from agerep._files import PathLike, write_atomically
from agerep._results import number, plain, table_lines


def visible(text: str) -> str:
    """Text from a file must not steer the terminal. Joiners, which some scripts need, stay."""
    if text.isprintable():
        return text
    hidden = {c for c in text if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp")}
    return "".join(ascii(c)[1:-1] if c in hidden and c not in "\u200c\u200d" else c for c in text)


def _for_people(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else number(value, 4)
    return "" if value is None else visible(str(value))


def _for_spreadsheets(value: Any) -> Any:
    if isinstance(value, str):
        text = visible(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return "" if isinstance(value, float) and math.isnan(value) else value


class Columns(dict[str, list[Any]]):
    """A dict of equally long lists, which ``pandas.DataFrame`` takes as it is."""

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]]) -> Self:
        """A key that a row lacks is None."""
        listed = list(rows)
        names = dict.fromkeys(name for row in listed for name in row)
        return cls({name: [plain(row.get(name)) for row in listed] for name in names})

    def to_dict(self) -> dict[str, list[Any]]:
        """A plain copy."""
        return dict(self)

    def to_csv(self, path: PathLike) -> None:
        """Write it in UTF-8. Text that a spreadsheet would run as a formula gets a leading '."""
        text = io.StringIO()
        rows = [list(self), *zip(*self.values(), strict=True)]
        csv.writer(text, lineterminator="\n").writerows(map(_for_spreadsheets, r) for r in rows)
        # Spreadsheets need the byte-order mark to read anything but ASCII.
        write_atomically(
            path, text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
        )

    def _left_out(self, most: int) -> list[str]:
        rest = len(next(iter(self.values()))) - most
        return [f"There are {rest} more rows, which --out writes."] if rest > 0 else []

    def _rows(self, most: int | None = None) -> list[list[str]]:
        body = [
            list(map(_for_people, row)) for row in islice(zip(*self.values(), strict=True), most)
        ]
        return [[visible(name).replace("_", " ") for name in self], *body]

    def __str__(self) -> str:
        return "\n".join(table_lines(self._rows())) if self else ""
