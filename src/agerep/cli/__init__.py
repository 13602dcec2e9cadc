"""The ``agerep`` command."""

import argparse
import os
import shlex
import sys
import warnings
from collections.abc import Sequence

import agerep
from agerep._extras import MissingExtraError
from agerep.cli import _age, _condition, _next, _repairs, _scales, _study, _visit
from agerep.cli._flags import add_outputs
from agerep.cli._output import check_outputs, render, write_files

__all__ = ["main"]

_EXIT_CODES = """exit codes:
  0  an answer was printed, perhaps with warnings
  1  the records are valid but give no estimate
  2  a mistake in the command or the file
  130  stopped with Ctrl-C"""


def _parser(versioned: bool = True) -> argparse.ArgumentParser:
    """Looking the version up takes longer than all the rest."""
    parser = argparse.ArgumentParser(
        prog="agerep",
        description="When to replace a part before it fails, from the records you have.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version", action="version", version=f"agerep {agerep.__version__ if versioned else ''}"
    )
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", dest="command", required=True
    )
    for module in (_age, _scales, _condition, _repairs, _visit, _next, _study):
        command = commands.add_parser(
            module.__name__.rpartition("_")[2],
            help=module.SUMMARY,
            description=f"Find {module.SUMMARY}.",
            epilog=f"example:\n  {module.EXAMPLE}\n\n{_EXIT_CODES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        add_outputs(command)
        command.set_defaults(run=module.run)
    return parser


def _unkept(issued: list[warnings.WarningMessage], command: str) -> list[str]:
    """Results keep their own warnings. The reader, and a study's store, have none to keep them."""
    from agerep.io._doubts import ReadingWarning

    return [str(w.message) for w in issued if w.category is ReadingWarning or command == "study"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    options = _parser(any(word.startswith("--v") for word in words[:1])).parse_args(words)
    try:
        check_outputs(options)
        with warnings.catch_warnings(record=True) as issued:
            warnings.simplefilter("always", agerep.AgerepWarning)
            answer = options.run(options)
            answer.warnings[:0] = _unkept(issued, options.command)
            text = render(answer, as_json=options.json)
            write_files(answer, options, shlex.join(["agerep", *words]))
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except (agerep.InputError, agerep.FitError, MissingExtraError, MemoryError) as error:
        from agerep._tables import visible

        print(f"agerep: {visible(str(error)) or 'out of memory'}", file=sys.stderr)
        return 1 if isinstance(error, agerep.FitError) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
