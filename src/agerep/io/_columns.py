"""Which column plays which part, where its name makes that obvious."""

import re
from collections.abc import Sequence

import numpy as np

from agerep._errors import InputError
from agerep._results import listed
from agerep._types import Flags, Indices
from agerep.io._status import NO, YES, Status, statuses, word_of
from agerep.io._table import Table, column_key

_SCALE = "times?|age|life|lifetime|duration|ttf|hours|hrs|days|weeks|months|years"
_SCALE += "|miles|mileage|km|cycles?"
_TIME = rf"(operating|running|run|service|failure|kilo)?({_SCALE})"
_TIME += rf"((at|to|in)(failure|removal|service|end)|[(\[].*|h|{_SCALE})?"
_STATUS = r"(is|has)?(status|state|event|outcome|fail(ed|ure)?|(un|right)?censor(ed|ing)?|cens"
_STATUS += r"|suspended|suspension|running)\??|f/s|causeoffailure\..*"
_STATUS += "|(failure|unit|removal|event)(status|type|flag)"
_NAMES = {
    "time": _TIME,
    "status": _STATUS,
    "entry": r"entry|entry(age|time|hours|days)|ageatentry",
    "count": r"counts?|quantity|qty|freq(uency)?|numberofunits",
    "installed": (
        r"(date)?(installed|install|installation|fitted|inservice|commissioned|"
        r"start)(date|on|at)?"
    ),
    "removed": r"(date)?(removed|removal|replaced|end)(date|on|at)?",
    "lower": r"lower|lastworking|lastseenworking",
    "upper": r"upper|foundfailed",
    "unit": (
        r"(unit|asset|serial|engine|aircraft|machine|equipment|vehicle|system|tag|pump|"
        r"truck)(id|no\.?|number)?|id|sn|s/n"
    ),
    "kind": r"kind|repair(kind|type)|shop|station",
    "name": r"name|part|partname|component",
    "cost": r"cost|price",
    "age": r"age",
    "limit": r"limit|lifelimit|life",
    "shape": r"(weibull)?(shape|beta)",
    "scale": r"(weibull)?(scale|eta)",
}


def role_of(name: str) -> str | None:
    """The first part that a column of this name could play."""
    return next(
        (role for role, names in _NAMES.items() if re.fullmatch(names, column_key(name))), None
    )


class Roles:
    """Hands out a table's columns, each to one part.

    `given` has the caller's choices by flag name. The value "none" turns a guess off.
    """

    def __init__(self, table: Table, given: dict[str, str | Sequence[str] | None]) -> None:
        self.table, self.used, self.notes = table, dict[str, list[str]](), list[str]()
        for role, value in given.items():
            if value:
                names = [
                    name for name in named(value, keep=True) if name in table or name != "none"
                ]
                self.used[role] = [table.names[table.position(name)] for name in names]
        taken = [name for names in self.used.values() for name in names]
        for name in {name for name in taken if taken.count(name) > 1}:
            raise InputError(f"the column {name!r} is named twice")

    @property
    def free(self) -> list[str]:
        """The columns that have no part yet."""
        return [
            n for n in self.table.names if n and not any(n in own for own in self.used.values())
        ]

    def several(self, role: str) -> list[str]:
        """The columns that were given for a part, or else all whose names suit it."""
        if role not in self.used:
            self.used[role] = [
                name for name in self.free if re.fullmatch(_NAMES[role], column_key(name))
            ]
        return self.used[role]

    def optional(self, role: str) -> str | None:
        """The one column for a part, if there is one."""
        if len(names := self.several(role)) > 1:
            raise InputError(
                f"in {self.table.source}, {listed(names)} could each be the {role}: "
                f"choose with --{role}"
            )
        return names[0] if names else None

    def required(self, role: str) -> str:
        """As `optional`. For the time, the only column of numbers that is left will do."""
        if role == "time" and not self.several(role):
            spare = [n for n in self.free if not re.fullmatch(_NAMES["unit"], column_key(n))]
            self.used[role] = [name for name in spare if self.table.is_numeric(name)]
        if name := self.optional(role):
            return name
        raise InputError(
            f"say which column of {self.table.source} is the {role}, with --{role}. "
            f"{self.table.listing()}"
        )

    def statuses(self, failed_when: Sequence[str], skip: Flags | None = None) -> Indices | None:
        """Each row's `Status`, if it is given. Of several columns, any failure counts."""
        guessed = "status" not in self.used
        columns = self.several("status")
        if guessed and not columns:
            columns = self.used["status"] = self._status_by_content()
        if failed_when and not columns:
            raise InputError("--failed-when needs --status, to say which column it is in")
        found = [self.table.statuses(column, failed_when, skip=skip) for column in columns]
        if not found:
            return None
        failures = np.isin(found, [Status.FAILED, Status.FOUND_FAILED])
        if (
            guessed
            and not all("cause" in column_key(c) for c in columns)
            and (failures != failures[0]).any()
        ):
            self.optional("status")
        return np.asarray(np.choose(failures.argmax(axis=0), found))

    def _status_by_content(self) -> list[str]:
        """Words such as failed and running speak for themselves. Yes and no could mean anything."""
        worded = []
        for name in (name for name in self.free if self.table.names.count(name) == 1):
            words = [word_of(cell) for cell in self.table.labels(name, blank=True)[0][:20]]
            meanings = set(statuses(words, ""))
            if set(words) <= YES | NO and len(meanings) == 2 and not role_of(name):
                self.notes.append(
                    f"The column {name!r} is not used. If it says which units failed, give it "
                    "with --status."
                )
            elif {Status.FAILED} < meanings and meanings & {Status.RUNNING, Status.REMOVED}:
                # With other words among them, the error for the first unknown one says what to do.
                plain = [word for word in words if word not in YES | NO and len(word) > 1]
                if set(words) == {"f", "s"} or set(statuses(plain, "")) - {Status.UNKNOWN}:
                    worded.append(name)
        return worded

    def __str__(self) -> str:
        return ", ".join(
            f"{role} = {' + '.join(names)}" for role, names in self.used.items() if names
        )


def named(*values: str | Sequence[str] | None, keep: bool = False) -> list[str]:
    """The columns that some flags name. "none" is no name, unless it is to be kept."""
    names = [n for value in values for n in ([value] if isinstance(value, str) else value or ())]
    return [name for name in names if keep or name != "none"]
