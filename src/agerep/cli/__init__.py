"""The ``agerep`` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

import agerep
from agerep.cli import _age, _scales
from agerep.cli._output import render, visible

__all__ = ["main"]

_EXIT_CODES = """exit codes:
  0  an answer was printed, perhaps with warnings
  1  the records are valid but give no estimate
  2  a mistake in the command or the file"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="agerep",
        description="When to replace a part before it fails, from the records you have.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"agerep {agerep.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in (("age", _age), ("scales", _scales)):
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=f"Find {module.SUMMARY}.",
            epilog=f"example:\n  {module.EXAMPLE}\n\n{_EXIT_CODES}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    options = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            # Results keep their warnings, and the output shows them in place.
            warnings.simplefilter("ignore", agerep.AgerepWarning)
            text = render(options.run(options), as_json=options.json)
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except (agerep.InputError, agerep.FitError) as error:
        print(f"agerep: {visible(str(error))}", file=sys.stderr)
        return 1 if isinstance(error, agerep.FitError) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
