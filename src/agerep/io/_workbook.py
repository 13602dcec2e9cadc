"""A workbook's sheets as comma-separated text, so that they are read like any other file."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from agerep._errors import InputError
from agerep._extras import extra
from agerep.io._doubts import warn

MOST_UNPACKED, MOST_CELLS = 10**9, 5 * 10**7
_CELL = re.compile(
    rb"""[<:]c\s[^>]{0,200}?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]{0,200}?(?<!/)>"""
)
_FLAWS = (b' t="e"', b"</f><v></v>", b"</f><v/>", b"</f><v />", b"</f></c>")
#: A formula whose value is empty text has no flaw.
_EMPTY_TEXT = re.compile(rb't="str"[^>]*><f[^<]*</f>')


def sheets(data: bytes, name: str, wanted: str | None, decimal: str) -> Iterator[tuple[str, bytes]]:
    """Each sheet's name and text, or only the wanted one's. Numbers get the mark `decimal`."""
    calamine = extra("python_calamine", "excel", "reading a workbook")
    try:
        flawed = data.startswith(b"PK") and _survey(zipfile.ZipFile(io.BytesIO(data)), name)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [
            title
            for title in book.sheet_names
            if wanted is None or title.casefold() == wanted.casefold()
        ]
        if not titles:
            raise InputError(f"{name} has no sheet {wanted!r}. Its sheets are {book.sheet_names}.")
        for title in titles:
            text = io.StringIO()
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            csv.writer(text).writerows([_cell(value, decimal) for value in row] for row in rows)
            yield title, text.getvalue().encode(errors="replace")
    except (InputError, GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader is no Exception
        known = (calamine.CalamineError, zipfile.BadZipFile, zlib.error)
        reason = str(error) if isinstance(error, known) else "it is damaged"
        raise InputError(f"{name} is not a text file or a readable workbook: {reason}") from None
    if flawed:
        warn(f"{name} has errors such as #REF!, or formulas with no value. They are read as empty.")


def _cell(value: Any, decimal: str) -> Any:
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e15
        return int(value) if whole else repr(value).replace(".", decimal)
    if isinstance(value, timedelta):
        return (
            f"{value // timedelta(hours=1)}:{value.seconds // 60 % 60:02}:{value.seconds % 60:02}"
        )
    # A line break would put every later row's number out.
    return " ".join(value.splitlines()) if isinstance(value, str) else value


def _survey(archive: zipfile.ZipFile, name: str) -> bool:
    """Refuse a vast workbook, and say whether any cell has an error or no value.

    The reader lays out all cells up to the furthest, so a stray one can ask for terabytes.
    """
    flawed = False
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise InputError(f"{name} unpacks to over the limit of {MOST_UNPACKED / 1e9:g} GB")
    for member in archive.infolist():
        rows, columns, tail = 0, 0, b""
        with archive.open(member) as file:
            while chunk := file.read(1 << 22):
                if not flawed and any(flaw in chunk for flaw in _FLAWS):
                    rest = _EMPTY_TEXT.sub(b"", chunk)
                    flawed = any(flaw in rest for flaw in _FLAWS)
                found, tail = _CELL.findall(tail + chunk), chunk[-500:]
                rows = max([rows, *(int(row) for _, row in found)])
                for letters in {letters.upper() for letters, _ in found}:
                    columns = max(
                        columns, sum((c - 64) * 26**k for k, c in enumerate(letters[::-1]))
                    )
                if rows * columns > MOST_CELLS:
                    raise InputError(
                        f"{name} has a sheet of {rows:,} rows by {columns:,} columns, "
                        "over the limit "
                        f"of {MOST_CELLS:,} cells: clear any stray cell far from the table"
                    )
    return flawed
