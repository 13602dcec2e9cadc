"""The words for how a unit's record ends."""

import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from agerep._results import number
from agerep._types import Flags, Floats, Indices


class Status(IntEnum):
    """What a cell says."""

    UNKNOWN = -1
    RUNNING = 0
    FAILED = 1
    #: Found failed at an inspection, some time after it happened.
    FOUND_FAILED = 2
    #: Taken out in working order.
    REMOVED = 3


YES = {"1", "true", "yes", "y", "t", "wahr", "vrai", "ja", "oui"}
NO = {"0", "false", "no", "n", "falsch", "faux", "nein", "non"}
_WORDS = {
    Status.FAILED: (
        "f fail failed failure failures corrective broken breakdown uncensored unplanned "
        "unscheduled ausfall ausgefallen defekt défaillance défaillant panne enpanne"
    ),
    Status.RUNNING: (
        "s suspended suspension censored running working survived inservice operating active "
        "right rightcensored notfailed inbetrieb läuft zensiert enservice censuré"
    ),
    Status.REMOVED: (
        "preventive preventative planned scheduled pm vorbeugend präventiv geplant préventif"
    ),
    Status.FOUND_FAILED: "left leftcensored",
}
_KNOWN = {word: status for status, words in _WORDS.items() for word in words.split()}
#: In a column with such a name, "yes" means that the unit did not fail.
_OPPOSITE = re.compile(
    r"(?<!un)(?<!not)(?<!non)(?<!nicht)(censor|censur|zensiert|suspen|running|surviv|working"
    r"|[ie]nservice|inbetrieb|pr[eéä]venti)|notfail|nofail"
    r"|^(is|still)?(cens|ok|active|alive|intact|operating|operational|good|passed|planned)\??$"
)


def is_failure(said: Indices) -> Flags:
    """Whether at a known age or not."""
    return np.asarray((said == Status.FAILED) | (said == Status.FOUND_FAILED))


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


def picked(cells: list[str], key: str, failed_when: Sequence[str]) -> list[Status]:
    """As `statuses`, where only the given values are failures.

    An unknown word may be another failure mode, so it does not show that the unit is running.
    """
    words, wanted = list(map(word_of, cells)), set(map(word_of, failed_when))
    two_valued = set(words) <= YES | NO
    found: list[Status] = []
    for word, known in zip(words, statuses(cells, key), strict=True):
        if word in wanted:
            found.append(known if known == Status.FOUND_FAILED else Status.FAILED)
        elif known == Status.RUNNING or not word or two_valued:
            found.append(Status.RUNNING)
        else:
            found.append(Status.REMOVED)
    return found


def tally(failed: Flags, running: Flags, counts: Floats) -> str:
    """How many units ended in each way, in words."""
    lost, kept, removed = (
        float((counts * rows).sum()) for rows in (failed, running, ~failed & ~running)
    )
    words = f"{number(lost, 9)} failed, {number(kept, 9)} still running"
    return f"{words}, {number(removed, 9)} removed otherwise" if removed else words
