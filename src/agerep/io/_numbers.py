"""Numbers as people and spreadsheets write them."""

import re
import unicodedata

DECIMAL_MARKS = ".,"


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
    match = _PATTERNS[decimal].fullmatch(cell)
    if not match:
        return None
    sign, whole, fraction, exponent = match.groups("")
    if not whole.isdigit():
        whole = re.sub(r"\D", "", whole)
    return float(f"{sign}{whole}.{fraction}0{exponent}")
