"""The papers' studies, by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

from agerep import _arguments as check
from agerep._tables import Columns
from agerep.study import _frickenstein as thesis
from agerep.study import _svensson as paper_b
from agerep.study._plan import Arrays, Experiment
from agerep.study._run import run


class Ready(NamedTuple):
    """A study, and how to make one row of its table from one setting's results."""

    experiment: Experiment
    settings: list[dict[str, Any]]
    row: Callable[[dict[str, Any], Arrays], dict[str, Any]]
    replications: int


STUDIES = {
    "small-samples": Ready(thesis.small_samples, thesis.RUNS, thesis.small_samples_row, 10_000),
    "nesting": Ready(thesis.nesting, thesis.GROUPS, thesis.means_row, 10_000),
    "consistency": Ready(thesis.small_samples, thesis.GROWING, thesis.consistency_row, 1000),
    "min-cv": Ready(thesis.minimum_cv, thesis.RUNS, thesis.means_row, 10_000),
    "discretization": Ready(paper_b.discretizations, paper_b.DISCRETIZATIONS, paper_b.plain_row, 1),
    "visit-methods": Ready(paper_b.first_decisions, paper_b.SHAPES, thesis.means_row, 400),
}


def ready(name: str, *, replications: int | None = None, seed: int = 0, **options: Any) -> Columns:
    """Run one of the papers' studies, on common random numbers, and give its table.

    The names are those of ``agerep study --help``. Other keywords go to `run`.

    Examples
    --------
    >>> from agerep import study
    >>> study.ready("nesting", replications=20)["records"]
    [5, 5, 10, 10]
    """
    chosen = STUDIES[check.choice("name", name, STUDIES)]
    count = chosen.replications if replications is None else replications
    options = {"common_random_numbers": True} | options
    results = run(chosen.experiment, chosen.settings, replications=count, seed=seed, **options)
    pairs = zip(chosen.settings, results, strict=True)
    return Columns.from_rows(setting | chosen.row(setting, arrays) for setting, arrays in pairs)
