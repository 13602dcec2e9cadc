"""``agerep visit``: what to replace while the machine is open."""

import argparse
from functools import partial

import agerep
from agerep.cli._flags import add_file, add_seed, chosen
from agerep.cli._output import Answer

SUMMARY = "what else to replace while the machine is open"
EXAMPLE = "agerep visit examples/engine.csv --visit-cost 40000 --horizon 30 --step 200"
_COLUMNS = ("name", "cost", "age", "limit", "shape", "scale")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    add_file(parser, "one row a part", *_COLUMNS)
    parser.add_argument(
        "--visit-cost", type=float, required=True, metavar="COST", help="of opening the machine"
    )
    parser.add_argument(
        "--horizon", type=int, required=True, metavar="NODES", help="how many steps to plan for"
    )
    parser.add_argument(
        "--step",
        type=float,
        default=1.0,
        metavar="AGE",
        help="the age between two nodes (default: 1)",
    )
    parser.add_argument(
        "--method",
        default="auto",
        choices=["auto", "exact", "rollout", "two-stage"],
        help="of deciding (default: auto)",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a search")
    add_seed(parser)


def run(options: argparse.Namespace) -> Answer:
    """The decision now."""
    from agerep._results import listed, number
    from agerep._tables import Columns

    parts, read = agerep.io.read_parts(
        options.file, **chosen(options, *_COLUMNS, "status", "failed_when")
    )
    terms = {"visit_cost": options.visit_cost, "horizon": options.horizon, "step": options.step}
    assembly = agerep.opportunistic.Assembly(parts, **terms)
    found = agerep.opportunistic.decide(
        assembly, method=options.method, rng=options.seed, time_limit=options.time_limit
    )
    table = Columns.from_rows(
        {
            "part": p.name,
            "cost": p.cost,
            "age": p.age,
            "due": p.name in found.due,
            "replace_now": p.name in found.replace,
        }
        for p in parts
    )
    sure = {
        "exact": "No policy costs less on average, if the lives are as given.",
        "rollout": (
            f"The cost is simulated, to ± {number(found.standard_error, 2)}. The decision is "
            "good, but not proven best."
        ),
        "two-stage": "This model takes later lives as known, so the true cost is higher.",
    }
    span = (
        f"The plan covers {options.horizon} steps of {number(options.step)}, or "
        f"{number(options.horizon * options.step)} in the unit of the ages; --step sets the step."
    )
    drawn = (
        []
        if found.visit_probabilities is None
        else [f"The chance of a visit at each node. They are {number(options.step)} apart."]
    )
    return Answer(
        read,
        [f"Replace now: {listed(found.replace, 20) or 'nothing'}.", *found._lines(), span],
        found.to_dict,
        [sure[found.method]],
        [*found.warnings],
        [("The parts", table)],
        table,
        lambda: [(caption, partial(agerep.plot.visits, found)) for caption in drawn],
    )
