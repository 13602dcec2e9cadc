"""Repairs that each begin a life of their own (Svensson, Paper A, sections 2.2 and 3)."""

import contextlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from agerep import _arguments as check
from agerep._errors import FitError, InputError, warn
from agerep._results import Result, number
from agerep._types import Floats, Indices
from agerep.lifetime import Fit, Weibull, fit, kaplan_meier
from agerep.repairable._model import RepairModel, log_likelihood
from agerep.repairable._records import Gaps, Repairs, checked_repairs

#: Each grouping, and the coarser ones that stand in for a group with too few repairs.
_LADDERS: dict[str | None, list[str | None]] = {
    None: [None],
    "pooled": ["pooled", None],
    "kind": ["kind", "pooled", None],
    "number": ["number", "pooled", None],
    "both": ["both", "kind", "pooled", None],
}
_FEWEST_REPAIRS, _MOST_NUMBERS = 5, 200


def _codes(gaps: Gaps, by: str | None, kinds: int) -> Indices:
    """0 for a new unit, or for all if they are not grouped."""
    if by == "both":
        return np.asarray(gaps.number * (kinds + 2) + gaps.kind + 1)
    options = {"pooled": np.minimum(gaps.number, 1), "kind": gaps.kind + 1, "number": gaps.number}
    return options[by] if by else 0 * gaps.number


def _label(code: int, by: str | None, kinds: list[Hashable]) -> Hashable:
    if by == "both":
        count, kind = divmod(code, len(kinds) + 2)
        return count, [None, *kinds][kind]
    if by == "number":
        return code
    if by is None or code == 0:
        return "new" if by else "all"
    return "repaired" if by == "pooled" else kinds[code - 1]


@dataclass(frozen=True, eq=False, kw_only=True)
class Renewal(RepairModel):
    """A Weibull life for each group of gaps.

    Attributes
    ----------
    by : str or None
    fits : dict
        A `Fit` for each group: "all"; "new" and "repaired"; "new" and each kind; each repair
        number, 0 being new; or each (number, kind). A group with under five repairs takes the life
        of the next coarser grouping, which is then listed too.
    """

    by: str | None
    fits: dict[Hashable, Fit]
    _ladder: list[tuple[str | None, dict[int, Fit]]] = field(repr=False)

    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        table = np.empty((2, len(gaps.unit)))
        for by, fits in reversed(self._ladder):
            distinct, place = np.unique(
                _codes(gaps, by, len(self._repairs.kinds)), return_inverse=True
            )
            own = [list(fits[c].parameters.values()) if c in fits else [0, 0] for c in distinct]
            np.copyto(table, np.array(own).T[:, place], where=np.array(own)[place, 0] > 0)
        return Weibull(*table), np.zeros(len(gaps.unit))

    def _lines(self) -> list[str]:
        lines = [f"  {label}: {found.distribution}" for label, found in self.fits.items()]
        return ["Each repair begins a new life:", *lines]


def fit_renewal(repairs: Repairs, *, by: str | None = None) -> Renewal:
    """A life for each group of the gaps between repairs.

    Parameters
    ----------
    repairs : Repairs
    by : {None, "pooled", "kind", "number", "both"}
        One life for all; one for new units and one after any repair; one for new units and one
        after each kind of repair (table 5); one for each repair number; or one for each number and
        kind (table 4).

    Examples
    --------
    >>> from agerep.repairable import Repairs, fit_renewal
    >>> fit_renewal(Repairs([1, 1, 2, 2], [30, 55, 20, 52])).life(1).ppf(0.5) > 25
    True
    """
    if isinstance(by, tuple | list) and sorted(by) == ["kind", "number"]:
        by = "both"
    if by is not None:
        check.choice("by", by, [name for name in _LADDERS if name])
    if by in ("kind", "both") and checked_repairs(repairs).kinds == [None]:
        raise InputError(f"by is {by!r}, but the repairs have no kind")
    model = renewal(checked_repairs(repairs), repairs._gaps, by)
    warn(model.warnings)
    return model


def renewal(repairs: Repairs, gaps: Gaps, by: str | None) -> Renewal:
    """On some of the gaps."""
    ladder, shown, left = [], {}, gaps.length > 0
    likelihood = 0.0
    for level in _LADDERS[by]:
        codes, fits = _codes(gaps, level, len(repairs.kinds)), {}
        counts = np.bincount(codes, gaps.repairs > 0)
        for code in np.flatnonzero(counts >= (_FEWEST_REPAIRS if level else 0))[:_MOST_NUMBERS]:
            own = codes == code
            with contextlib.suppress(*([FitError] if level else [])):
                fits[int(code)] = found = fit(gaps.where(own).lifetimes())
                if (served := own & left).any():
                    shown[_label(int(code), level, repairs.kinds)], left = found, left & ~own
                    likelihood += log_likelihood(gaps.where(served), found.distribution, 0.0)
        ladder.append((level, fits))
    return Renewal(
        by=by,
        fits=shown,
        log_likelihood=likelihood,
        warnings=repairs._merged(),
        _repairs=repairs,
        _parameters=2 * len(shown),
        _ladder=ladder,
    )


@dataclass(frozen=True, eq=False)
class EqualMeans(Result):
    """The χ² test that the mean life is the same after each of some repairs.

    Attributes
    ----------
    numbers, means, standard_errors : array
    statistic, p_value : float
    """

    numbers: Indices
    means: Floats
    standard_errors: Floats
    statistic: float
    p_value: float

    def __str__(self) -> str:
        verdict = "differ" if self.p_value < 0.05 else "do not clearly differ"
        means = ", ".join(number(mean, 3) for mean in self.means)
        return f"The mean lives ({means}) {verdict} (p = {number(self.p_value, 2)})."


def equal_means_test(
    repairs: Repairs, *, numbers: Iterable[int] = range(1, 6), kind: Hashable = None
) -> EqualMeans:
    """Compare the Kaplan-Meier mean lives after the repairs of these numbers (appendix B).

    The paper takes their variances as equal; here each mean is weighted by its own. All are cut off
    at the first age where one's curve ends with units still running. `kind` keeps only the lives
    that follow one kind of repair. A number with under five repairs is left out.
    """
    from scipy.special import chdtrc

    gaps, curves = checked_repairs(repairs)._gaps, {}
    if kind is not None:
        gaps = gaps.where(gaps.kind == repairs._kind_code(kind))
    for count in numbers:
        own = gaps.where(gaps.number == check.whole_number("numbers", count, 0))
        if np.count_nonzero(own.repairs) >= _FEWEST_REPAIRS:
            curves[count] = kaplan_meier(own._replace(sound=own.length).lifetimes())
    cut = min((c.time[-1] for c in curves.values() if c.survival[-1] > 0), default=np.inf)
    means = np.array([curve.restricted_mean(cut) for curve in curves.values()])
    errors = np.sqrt([float(curve.restricted_mean_variance(cut)) for curve in curves.values()])
    if len(curves) < 2 or not errors.all():
        raise FitError("the test needs two repair numbers, each followed by five varied lives")
    centre = np.average(means, weights=(errors.min() / errors) ** 2)
    statistic = float((((means - centre) / errors) ** 2).sum())
    chance = float(chdtrc(len(curves) - 1, statistic))
    return EqualMeans(np.array(list(curves)), means, errors, statistic, chance)
