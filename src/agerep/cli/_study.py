"""``agerep study``: the papers' simulation studies."""

import argparse
import contextlib

import agerep
from agerep.cli._flags import add_seed
from agerep.cli._output import Answer

SUMMARY = "the table of one of the papers' simulation studies"
EXAMPLE = "agerep study small-samples --replications 10000 --workers 2 --store runs"
_STUDIES = {
    "small-samples": "Frickenstein's tables 5.2 and 5.3: the composite policy from few records",
    "nesting": "Frickenstein's section V.B.2: how often policies are nested",
    "consistency": "Frickenstein's theorem 5.1: the errors as samples grow",
    "min-cv": "Frickenstein's section V.C: the composite policy against minimum CV",
    "discretization": "Svensson's Paper B, figure 2 and table 2: the cost of few points of support",
    "visit-methods": "Svensson's Paper B, table 1: what the decision now adds to the least cost",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    parser.add_argument("name", metavar="NAME", choices=_STUDIES, help="one of the studies below")
    parser.add_argument("--replications", type=int, metavar="N", help="for each setting")
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="processes; -1 for all cores"
    )
    parser.add_argument(
        "--store", metavar="FOLDER", help="keep finished blocks here, and resume from them"
    )
    add_seed(parser)
    listing = "".join(f"  {name:<16}{meaning}\n" for name, meaning in _STUDIES.items())
    parser.epilog = f"studies:\n{listing}\n{parser.epilog}"


def run(options: argparse.Namespace) -> Answer:
    """Its table. The standard errors are in --json and --out, and the largest is shown."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from agerep._batch import thread_count
    from agerep._results import number
    from agerep._tables import Columns

    workers = thread_count(options.workers)
    with contextlib.ExitStack() as stack:
        pool = None
        if workers > 1:
            pool = stack.enter_context(ProcessPoolExecutor(workers, get_context("spawn")))
        terms = {"replications": options.replications, "seed": options.seed, "store": options.store}
        table = agerep.study.ready(options.name, executor=pool, **terms)
    errors = [
        f"{name[:-3]} {number(max(own), 2)}" for name, own in table.items() if name.endswith("_se")
    ]
    shown = Columns({name: own for name, own in table.items() if not name.endswith("_se")})
    sureness = [f"The greatest standard errors: {', '.join(errors)}."] if errors else []
    return Answer(
        [], [f"{_STUDIES[options.name]}."], table.to_dict, sureness, [], [("Results", shown)], table
    )
