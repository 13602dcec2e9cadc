"""``agerep repairs``: what a repair history shows."""

import argparse
from functools import partial

import agerep
from agerep.cli._flags import add_costs, add_file, chosen, costs_from
from agerep.cli._output import Answer

SUMMARY = "whether repairs come more often with age, and when each unit's next is expected"
EXAMPLE = "agerep repairs examples/repairs.csv --preventive 20 --failure 3"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The subcommand's flags."""
    columns = add_file(
        parser, "one row a repair, or the end of a unit's record", "unit", "time", "kind", "lower"
    )
    columns.add_argument(
        "--times",
        choices=["ages", "gaps"],
        help="whether times are since new, or since the row before",
    )
    add_costs(parser, required=False)
    parser.epilog = (
        "With costs it gives the age at which to replace a unit: --failure is one "
        f"repair.\n\n{parser.epilog}"
    )


def run(options: argparse.Namespace) -> Answer:
    """The trend, the models, and each unit's outlook."""
    from agerep._results import number

    repairable = agerep.repairable
    flags = chosen(options, "unit", "time", "status", "failed_when", "kind", "lower", "times")
    costs = None if options.preventive is None and options.failure is None else costs_from(options)
    repairs, read = agerep.io.read_repairs(options.file, **flags)
    mean, trend, found = (
        repairable.mean_cumulative(repairs),
        repairable.trend_test(repairs),
        repairable.compare(repairs),
    )
    best, law, policy = found.models[found.best], repairable.fit_power_law(repairs), None
    lines = [str(trend), str(mean), f"The best model is {found.best}.", *best._lines()]
    low, high = law.interval("shape")
    sureness = [
        f"As a power law, the shape is {number(law.shape, 3)} (95%: {number(low, 3)} to "
        f"{number(high, 3)}); above 1, repairs speed up."
    ]
    if trend.p_value > 0.05 and not low <= 1 <= high:
        sureness.append(
            "That interval assumes a Poisson process in like units. The trend test does not, so "
            "trust it more."
        )
    warnings = [*best.warnings]
    if costs is not None:
        policy = agerep.age.optimal_minimal_repair(law._fit, costs)
        lines[:0] = [line for line in str(policy).splitlines() if not line.startswith("Warning")]
        warnings += policy.warnings
        if found.bic.get("power-law", float("inf")) > found.bic[found.best] + 6:
            warnings.append(
                "That age assumes that a repair leaves a unit as old as it was, which fits badly."
            )
    outlook = best.outlook()
    return Answer(
        read,
        lines,
        lambda: (
            found.to_dict()
            | {
                "power_law": law,
                "trend": trend,
                "mean_cumulative": mean,
                "policy": policy,
                "units": outlook,
            }
        ),
        sureness,
        warnings,
        [("The models, best first", found.table()), ("The units, soonest first", outlook)],
        outlook,
        lambda: [
            (
                "Repairs add up faster where the curve bends up.",
                partial(agerep.plot.mean_cumulative, repairs, law),
            )
        ],
    )
