"""``agerep next``: record how a unit ended, and get the next limit."""

import argparse
import contextlib
import math
import os
import sys
import warnings
from collections.abc import Iterator

import agerep
from agerep.cli._flags import add_costs, add_file, add_seed, chosen, costs_from
from agerep.cli._output import Answer

SUMMARY = "the next unit's limit, learning from each one that ends"
EXAMPLE = """agerep next seals.json --pilot examples/pilot.csv --preventive 1 --failure 5
  agerep next seals.json --failed 412"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    parser.add_argument(
        "state", metavar="STATE", help="the procedure's file. With no flag, it is only read"
    )
    for flag, meaning in (
        ("--failed", "a unit failed at this age"),
        ("--planned", "a unit was taken out in working order at this age"),
    ):
        parser.add_argument(
            flag, type=float, action="append", default=[], metavar="AGE", help=meaning
        )
    parser.add_argument(
        "--units",
        type=int,
        metavar="N",
        help="how many units enter service (default: one for each that ended)",
    )
    parser.add_argument(
        "--pilot", metavar="FILE", help="begin a new state, from these lives and the costs"
    )
    parser.add_argument(
        "--method",
        choices=["auto", "bather", "frees-ruppert", "aras-whitaker"],
        help="for a new state (default: auto)",
    )
    add_file(parser, "", "time", positional=False)
    add_costs(parser, required=False)
    add_seed(parser)


@contextlib.contextmanager
def _alone(path: str) -> Iterator[None]:
    """Two commands at once must not lose results. The file is replaced, so lock its folder."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
                stack.callback(os.close, folder)
                fcntl.flock(folder, fcntl.LOCK_EX)
        yield


def _opened(options: argparse.Namespace) -> "tuple[agerep.adaptive.Procedure, list[str]]":
    if not options.pilot:
        if options.method or options.preventive is not None or options.failure is not None:
            raise agerep.InputError(
                "the method and the costs are set once, with --pilot, for a new state"
            )
        for name, value in chosen(options, "time", "status", "failed_when", "seed").items():
            if value:
                raise agerep.InputError(f"--{name.replace('_', '-')} serves only with --pilot")
        with warnings.catch_warnings(record=True) as issued:
            procedure = agerep.adaptive.load(options.state)
        read = f"Read {options.state}: {procedure.recorded} results since the pilot."
        return procedure, [read, *(str(warning.message) for warning in issued)]
    if os.path.lexists(options.state):
        raise agerep.InputError(f"{options.state} exists: leave out --pilot to go on with it")
    reading = agerep.io.read_lifetimes(
        options.pilot, **chosen(options, "time", "status", "failed_when")
    )
    costs, method = costs_from(options), options.method or "auto"
    procedure = agerep.adaptive.start(costs, reading.records, method=method, rng=options.seed)
    return procedure, reading.lines()


def _lines(procedure: "agerep.adaptive.Procedure", limits: list[float]) -> list[str]:
    from agerep._results import listed, number

    words = ["failure" if age == math.inf else number(age) for age in limits]
    age, alike = procedure.estimate, len(set(words)) == 1
    best = "to run to failure" if age == math.inf else f"to replace at {number(age)}"
    return [
        f"Next limit: {words[0]}." if alike else f"Next limits: {listed(words, 100)}.",
        f"Results so far: {procedure.recorded}. The best seems to be {best}.",
    ]


def run(options: argparse.Namespace) -> Answer:
    """The state is written once, after every check has passed."""
    # A removal shows which limit it ran under, so removals claim theirs before failures do.
    ended = [*((age, False) for age in options.planned), *((age, True) for age in options.failed)]
    count = max(len(ended), bool(options.pilot)) if options.units is None else options.units
    if not 0 <= count <= 100_000:
        raise agerep.InputError(f"--units is {count}: it must be from 0 to 100,000")
    with _alone(options.state):
        procedure, read = _opened(options)
        for outcome in ended:
            procedure.record(*outcome)
        limits = [procedure.next_age() for _ in range(count)]
        if ended or limits or options.pilot:
            procedure.save(options.state)
    # Only reading repeats the last limit. After a result, that one is out of date.
    repeated = [] if ended else list(procedure.pending[-1:])
    shown = limits or repeated or [procedure._ticket().limit]
    fields = {
        "next_age": shown[-1],
        "limits": limits,
        "estimate": procedure.estimate,
        "method": procedure.method,
        "recorded": procedure.recorded,
        "pending": procedure.pending,
    }
    answer = Answer(read, _lines(procedure, shown), lambda: fields, warnings=[*procedure.warnings])
    if len(limits) > 1:
        from agerep._tables import Columns

        answer.table = Columns(unit=list(range(1, count + 1)), next_age=limits)
    return answer
