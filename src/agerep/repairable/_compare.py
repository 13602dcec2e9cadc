"""Which model predicts the next repair best (Svensson, Paper A, section 2.5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from agerep import _arguments as check
from agerep._errors import FitError, warn
from agerep._results import Result, paragraph
from agerep._tables import Columns
from agerep.repairable._ageing import ageing, virtual_age
from agerep.repairable._model import RepairModel, log_likelihood
from agerep.repairable._poisson import power_law
from agerep.repairable._records import Gaps, Repairs, checked_repairs
from agerep.repairable._renewal import renewal

_Fitter = Callable[[Repairs, Gaps], RepairModel]
_MODELS: dict[str, _Fitter] = {
    "renewal": partial(renewal, by=None),
    "power-law": power_law,
    "ageing": ageing,
    "kijima-I": partial(virtual_age, model="I"),
    "kijima-II": partial(virtual_age, model="II"),
    **{f"renewal-{by}": partial(renewal, by=by) for by in ("pooled", "number", "kind", "both")},
}


@dataclass(frozen=True, eq=False)
class RepairComparison(Result):
    """The models, best first by BIC. Each dict is keyed by their names.

    Attributes
    ----------
    best : str
    models : dict
    bic : dict
        Several models hold others as special cases, and would never predict much worse. This
        criterion charges them for their parameters.
    errors : dict
        The mean squared error of the expected time to the next repair, as in the paper.
    held_out_errors : dict
        The same on units that were left out of the fit; None if too few units allow it.
    skipped : dict
        The models that these repairs cannot have, each with the reason.
    warnings : tuple of str
        The best model's.
    """

    best: str
    models: dict[str, RepairModel]
    bic: dict[str, float]
    errors: dict[str, float]
    held_out_errors: dict[str, float | None]
    skipped: dict[str, str]
    warnings: tuple[str, ...]

    def table(self) -> Columns:
        """One row a model."""
        return Columns(
            model=list(self.models),
            bic=list(self.bic.values()),
            squared_error=list(self.errors.values()),
            held_out=list(self.held_out_errors.values()),
        )

    def __str__(self) -> str:
        reasons = [f"No {name}: {why}." for name, why in self.skipped.items()]
        return paragraph([str(self.table()), *reasons], self.warnings)


def compare(repairs: Repairs, *, folds: int = 5) -> RepairComparison:
    """Fit every model, and see how well each predicts. Repairs at one age count as one.

    The units are dealt into `folds`, and each fold is predicted from the others.
    """
    gaps = checked_repairs(repairs)._gaps
    gaps = gaps._replace(repairs=np.minimum(gaps.repairs, 1))
    # Dealt by their records, not by their names or rows, so that the folds are alike.
    order = np.lexsort((np.bincount(gaps.unit, gaps.start), repairs.ends))
    fold = (np.argsort(order) % check.whole_number("folds", folds, 2))[gaps.unit]
    count, rows, skipped = int(gaps.repairs.sum()), [], {}
    for name, fitter in _MODELS.items():
        if name.endswith(("kind", "both")) and len(repairs.kinds) < 2:
            continue
        try:
            model = fitter(repairs, gaps)
        except FitError as error:
            skipped[name] = str(error)
            continue
        try:
            splits = ((gaps.where(fold != k), gaps.where(fold == k)) for k in np.unique(fold))
            held_out = sum(_squares(fitter(repairs, seen), rest) for seen, rest in splits) / count
        except FitError:
            held_out = None
        bic = model._parameters * math.log(count) - 2 * log_likelihood(gaps, *model._lives(gaps))
        rows.append((name, model, bic, _squares(model, gaps) / count, held_out))
    if not rows:
        raise FitError(skipped["renewal"])
    names, *columns = zip(*sorted(rows, key=lambda row: round(row[2], 6)), strict=True)
    models, bics, errors, held = (dict(zip(names, column, strict=True)) for column in columns)
    warn(warnings := models[names[0]].warnings)
    return RepairComparison(names[0], models, bics, errors, held, skipped, warnings)


def _squares(model: RepairModel, gaps: Gaps) -> float:
    """Equation 11, summed. A fault found at an inspection is taken at the middle of its span."""
    life, aged = model._lives(gaps)
    expected = life.mean_residual_life(aged)
    with np.errstate(over="ignore"):
        return float(((expected - (gaps.sound + gaps.length) / 2)[gaps.repairs > 0] ** 2).sum())
