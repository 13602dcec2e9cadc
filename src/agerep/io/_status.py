"""The words for how a unit's record ends."""

import re
import unicodedata
from enum import IntEnum


class Status(IntEnum):
    """What a cell says."""

    UNKNOWN = -1
    RUNNING = 0
    FAILED = 1
    #: Found failed at an inspection, some time after it happened.
    FOUND_FAILED = 2
    #: Taken out in working order.
    REMOVED = 3


YES = {"1", "true", "yes", "y", "t", "wahr", "vrai"}
NO = {"0", "false", "no", "n", "falsch", "faux"}
_WORDS = {
    Status.FAILED: (
        "f fail failed failure failures corrective broken breakdown uncensored unplanned "
        "unscheduled"
    ),
    Status.RUNNING: (
        "s suspended suspension censored running working survived inservice operating active "
        "right rightcensored notfailed"
    ),
    Status.REMOVED: "preventive preventative planned scheduled pm",
    Status.FOUND_FAILED: "left leftcensored",
}
_KNOWN = {word: status for status, words in _WORDS.items() for word in words.split()}
#: In a column with such a name, "yes" means that the unit did not fail.
_OPPOSITE = re.compile(
    r"(?<!un)(?<!not)(?<!non)(censor|suspen|running|surviv|working|inservice|preventi)|^cens$|notfail"
)


def word_of(cell: str) -> str:
    """A cell without its case or spacing, and 1.0 as 1."""
    word = re.sub(r"(?<=\S)([\s_\-]+|\.$)", "", unicodedata.normalize("NFKC", cell).casefold())
    return re.sub(r"^(\d+)[.,]0*$", r"\1", word)


def statuses(cells: list[str], key: str) -> list[Status]:
    """For a column's distinct cells. `key` is its name as `column_key` gives it."""
    words, opposite = list(map(word_of, cells)), bool(_OPPOSITE.search(key))
    yes, no = (Status.RUNNING, Status.FAILED) if opposite else (Status.FAILED, Status.RUNNING)
    known = _KNOWN | dict.fromkeys(YES, yes) | dict.fromkeys(NO, no)
    if "t" in words:  # here F is short for false, not for failed
        known["f"] = no
    return [known.get(word, Status.UNKNOWN) for word in words]
