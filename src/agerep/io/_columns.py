"""Which column plays which part, where its name makes that obvious."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from agerep._errors import InputError
from agerep._results import listed
from agerep._types import Flags, Indices
from agerep.io._doubts import warn
from agerep.io._status import NO, YES, Status, is_failure, statuses, word_of
from agerep.io._table import Table, column_key

_SCALE = "times?|age|life|lifetime|duration|ttf|hours|hrs|days|weeks|months|years"
_SCALE += "|miles|mileage|km|cycles?"
_SCALE += "|(betriebs)?stunden|laufzeit|lebensdauer|alter|tage|zyklen|heures|jours|âge|duréedevie"
#: A name with one of the first in it measures use, unless it has one of the second.
_USAGE = re.compile(
    r"time|life|hour|hrs|day|week|month|years|mile|km|kilomet|cycle|landings|starts|usage|^age"
    r"|stunden|heures|jours|^(t|tsn|tso|csn|tbf)$"
)
_NOT_USAGE = re.compile(
    r"repair|down|labou?r|^man|lead|wait|cost|price|rate|(?<!o)per|limit|date|stamp|install|stillstand"
)
_METER = re.compile(rf"({_SCALE}|meter|odometer)(at|on|when)?(install|fit|start).*")
_TIME = rf"(operating|running|run|service|failure|kilo)?({_SCALE})"
_TIME += rf"((at|to|in)(failure|removal|service|end)|[(\[].*|h|{_SCALE})?"
_STATUS = r"(is|has)?(status|state|event|outcome|fail(ed|ure)?|(un|right)?censor(ed|ing)?|cens"
_STATUS += r"|suspended|suspension|running)\??|f/s|causeoffailure\..*"
_STATUS += "|(failure|unit|removal|event)(status|type|flag)"
_STATUS += "|zustand|ausfall|ausgefallen|zensiert|statut|[ée]tat|défaillance|censuré"
_NAMES = {
    "time": _TIME,
    "status": _STATUS,
    "entry": r"entry|entry(age|time|hours|days)|ageatentry",
    "count": r"counts?|quantity|qty|freq(uency)?|numberofunits|anzahl",
    "installed": (
        r"(date)?(installed|install|installation|fitted|inservice|commissioned|"
        r"start)(date|on|at)?|einbau(datum)?|datedepose|dated['’]installation"
    ),
    "removed": r"(date)?(removed|removal|replaced|end)(date|on|at)?|ausbau(datum)?|datededépose",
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
    key = column_key(name)
    return next((role for role, names in _NAMES.items() if re.fullmatch(names, key)), None)


class Roles:
    """Hands out a table's columns, each to one part.

    `given` has the caller's choices by flag name. The value "none" turns a guess off.
    """

    def __init__(self, table: Table, given: Mapping[str, str | Sequence[str] | None]) -> None:
        self.table, self.used = table, dict[str, list[str]]()
        for role, value in given.items():
            if value:
                names = [value] if isinstance(value, str) else value
                self.used[role] = [
                    table.names[table.position(name)]
                    for name in names
                    if name in table or name != "none"
                ]
        self.given = set(self.used)
        taken = [name for names in self.used.values() for name in names]
        for name in {name for name in taken if taken.count(name) > 1}:
            raise InputError(f"the column {name!r} is named twice")

    @property
    def free(self) -> list[str]:
        """The columns that have no part yet."""
        return [
            n for n in self.table.names if n and not any(n in own for own in self.used.values())
        ]

    def suiting(self, role: str) -> list[str]:
        """The free columns whose names suit a part."""
        return [n for n in self.free if re.fullmatch(_NAMES[role], column_key(n))]

    def usages(self) -> list[str]:
        """The free columns of numbers whose names speak of use, such as "flight hours"."""
        keys = {name: column_key(name) for name in self.free}
        return [
            name
            for name, key in keys.items()
            if (_USAGE.search(key) or re.fullmatch(_TIME, key))
            and not _NOT_USAGE.search(key)
            and self.table.is_numeric(name)
        ]

    def several(self, role: str) -> list[str]:
        """The columns that were given for a part, or else all whose names suit it."""
        return self.used.setdefault(role, self.suiting(role))

    def optional(self, role: str) -> str | None:
        """The one column for a part, if there is one."""
        if len(names := self.several(role)) > 1:
            raise InputError(
                f"in {self.table.source}, {listed(names)} could each be the {role}: "
                f"choose with --{role}"
            )
        return names[0] if names else None

    def required(self, role: str) -> str:
        """As `optional`, but there must be one."""
        if name := self.optional(role):
            return name
        raise InputError(
            f"say which column of {self.table.source} is the {role}, with --{role}. "
            f"{self.table.listing()}"
        )

    def time(self) -> str:
        """The column of ages. Any other column of numbers may be a price or an order number."""
        if "time" in self.given:
            return self.required("time")
        if not self.several("time"):
            alone = len(self.free) == 1 and not role_of(self.free[0])
            alone = alone and not _NOT_USAGE.search(column_key(self.free[0]))
            self.used["time"] = self.free if alone else self.usages()
        name = self.required("time")
        if reason := self._no_age(name):
            raise InputError(
                f"in {self.table.source}, {name!r} may not be each unit's age, as {reason}. "
                "Name a column of ages with --time."
            )
        return name

    def _no_age(self, name: str) -> str | None:
        """What the other columns show against a guess at the ages."""
        for other in self.free:
            key = column_key(other)
            if _METER.fullmatch(key):
                return f"{other!r} suggests a meter that did not start at 0"
            if (
                "date" in key
                and column_key(name) == "time"
                and ":" in self.table._column(name).cell(0)
            ):
                return f"beside {other!r} it looks like a time of day"
            if key in ("unit", "units", "uom", "einheit", "unité"):
                units = {word_of(cell) for cell in self.table._categories(other)}
                if len(units) > 1 and all(re.fullmatch(f"h|d|{_SCALE}", unit) for unit in units):
                    return f"{other!r} mixes {listed(sorted(units))}"
        return None

    def unheeded(self, role: str, consequence: str) -> None:
        """Warn of a column that would matter, but that this kind of record has no place for."""
        for name in self.suiting(role):
            warn(f"The column {name!r} is not used: {consequence}.")

    def assume_failures(self, what: str) -> None:
        """Warn, where no status was found, of the columns that might hold one."""
        units = self.suiting("unit") + self.suiting("name")
        names = [n for n in self.free if n not in units and self._might_be_status(n)]
        if names and "status" not in self.given:
            warn(
                f"Every {what} is taken as a failure. If a column says otherwise "
                f"({listed(names)}), give it with --status; if none does, give --status none."
            )

    def _might_be_status(self, name: str) -> bool:
        if self.table.names.count(name) > 1:
            return True
        if self.table.is_numeric(name):
            return 1 < len(self.table._categories(name, 4)) < len(self.table)
        return len(self.table._categories(name, 100)) > 1

    def statuses(self, failed_when: Sequence[str], skip: Flags | None = None) -> Indices | None:
        """Each row's `Status`, if it is given. Of several columns, any failure counts."""
        guessed = "status" not in self.given
        columns = self.several("status")
        if guessed and not columns:
            columns = self.used["status"] = self._status_by_content()
        if failed_when and not columns:
            raise InputError("--failed-when needs --status, to say which column it is in")
        found = [self.table.statuses(column, failed_when, skip=skip) for column in columns]
        if not found:
            return None
        if len(found) == 1:
            return found[0]
        failures = is_failure(np.array(found))
        if (
            guessed
            and not all("cause" in column_key(c) for c in columns)
            and (failures != failures[0]).any()
        ):
            self.optional("status")
        return np.asarray(np.choose(failures.argmax(axis=0), found))

    def running(self, said: Indices, running_when: Sequence[str]) -> Flags:
        """The rows still in service, by a known word or by one of those given."""
        running: Flags = said == Status.RUNNING
        if running_when:
            column = self.required("status")
            values = [running_when] if isinstance(running_when, str) else running_when
            running |= is_failure(self.table.statuses(column, values))
            self.table.reject(
                column, running & is_failure(said), "is a failure, but is in --running-when"
            )
        return running

    def _status_by_content(self) -> list[str]:
        """Words such as failed and running speak for themselves. Yes and no could mean anything."""
        worded = []
        for name in self.free:
            words = [word_of(cell) for cell in self.table._categories(name)]
            meanings = set(statuses(words, ""))
            if Status.FAILED in meanings and meanings & {Status.RUNNING, Status.REMOVED}:
                # With other words among them, the error for the first unknown one says what to do.
                plain = [word for word in words if word not in YES | NO and len(word) > 1]
                if set(words) == {"f", "s"} or set(statuses(plain, "")) - {Status.UNKNOWN}:
                    worded.append(name)
        return worded

    def summary(self, contents: str) -> list[str]:
        """The lines that open every output."""
        used = (f"{role} = {' + '.join(names)}" for role, names in self.used.items() if names)
        unused = f" Not used: {listed(self.free)}." if self.free else ""
        return [
            f"Read {len(self.table)} rows from {self.table.source}: {contents}.",
            f"Columns: {', '.join(used)}.{unused}",
            *self.table.notes,
        ]


def named(*values: str | Sequence[str] | None) -> list[str]:
    """The columns that some flags name. "none" is no name."""
    names = [n for value in values for n in ([value] if isinstance(value, str) else value or ())]
    return [name for name in names if name != "none"]
