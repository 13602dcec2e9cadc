"""Dates as people and spreadsheets write them, in days."""

import re
from datetime import datetime, timedelta

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = [
    "jan januar january janv ene",
    "feb februar february fév févr",
    "mar march mär märz mars",
    "apr april avr abr",
    "may mai",
    "jun june juni juin",
    "jul july juli juil",
    "aug august août ago",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember déc dic",
]
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_TIME = re.compile(
    r"[t ,]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|"
    r"([-+])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?")
#: Day 0 of a spreadsheet's serial numbers.
_EPOCH = datetime(1899, 12, 30)
#: Databases write a day outside these, such as 1900-01-01 or 9999-12-31, for "no date".
EARLIEST, LATEST = ((datetime(year, 1, 1) - _EPOCH).days for year in (1901, 2099))


def parse_date(cell: str, order: str) -> float | None:
    """The days since a spreadsheet's day 0, or None. `order` settles what is left open."""
    text, days = _WEEKDAY.sub("", " ".join(cell[:80].casefold().split())), 0.0
    if SERIAL.fullmatch(text):
        return float(text.replace(",", "."))
    if clock := _TIME.search(text):
        hour, minute, second, half, sign, *zone = clock.groups("0")
        if int(hour) > 24 or int(minute) > 59:
            return None
        hours = int(hour) % 12 + 12 * (half == "p") if half in "ap" else int(hour)
        offset = (int(zone[0]) + int(zone[1]) / 60) * (-1 if sign == "-" else 1)
        days = (hours - offset + int(minute) / 60 + float(second.replace(",", ".")) / 3600) / 24
        text = text[: clock.start()]
    text = re.sub(
        r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text)
    )
    parts = re.findall(r"\d+|[^\W\d]+", text)
    words = [part for part in parts if not part.isdecimal()]
    if len(parts) != 3 or len(words) > 1 or not set(words) <= set(_MONTH):
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif words:
        order = "mdy" if parts[0] in words else "dmy"
    fields = dict(zip(order, parts, strict=True))
    if len(fields["y"]) not in (2, 4) or not (fields["y"] + fields["d"]).isdecimal():
        return None
    year = int(fields["y"])
    if len(fields["y"]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        day = datetime(year, _MONTH.get(fields["m"]) or int(fields["m"]), int(fields["d"]))
    except (ValueError, OverflowError):
        return None
    return (day - _EPOCH).days + days


def written(days: float) -> str:
    """As year-month-day."""
    return (_EPOCH + timedelta(days=days)).date().isoformat()
