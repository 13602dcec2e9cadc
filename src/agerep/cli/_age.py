"""``agerep age``: when to replace, in one scale."""

import argparse

from agerep.cli._flags import add_costs, add_file, add_running_when, add_seed
from agerep.cli._output import Answer

SUMMARY = "the best replacement age in one scale"
EXAMPLE = "agerep age examples/pumps.csv --by part --preventive 200 --failure 1500"
COLUMNS = ("time", "entry", "count", "installed", "removed", "lower", "upper", "unit")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    columns = add_file(parser, "one row a unit", *COLUMNS)
    columns.add_argument("--as-of", metavar="DATE", help="the date up to which units are running")
    columns.add_argument(
        "--by", metavar="COLUMN", help="do each part type in this column, ranked by saving"
    )
    add_running_when(columns)
    add_costs(parser)
    parser.add_argument(
        "--family",
        default="best",
        metavar="NAME",
        help="weibull, exponential, lognormal, gamma, loglogistic, gompertz or weibull-mixture; "
        "best (the default) by AIC; or none for the records' own curve",
    )
    parser.add_argument(
        "--discount-rate",
        type=float,
        default=0.0,
        metavar="RATE",
        help="continuous interest per unit of age",
    )
    parser.add_argument(
        "--uncertainty",
        action=argparse.BooleanOptionalAction,
        help="say how sure the age is (default: yes, but not with --by)",
    )
    parser.add_argument("--level", type=float, help="its confidence (default: 0.9)")
    parser.add_argument(
        "--due", action="store_true", help="list the running units by when they fall due"
    )
    parser.add_argument(
        "--forecast",
        type=float,
        metavar="PERIOD",
        help="forecast the running units' needs, in periods this long",
    )
    parser.add_argument("--periods", type=int, metavar="N", help="how many (default: 12)")
    add_seed(parser)


def run(options: argparse.Namespace) -> Answer:
    """Its work loads only now, so that --help is quick."""
    from agerep.cli._age_answer import answer

    return answer(options, COLUMNS)
