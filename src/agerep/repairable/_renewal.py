"""Repairs that each begin a life of their own (Svensson, Paper A, sections 2.2 and 3)."""

import contextlib
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._errors import FitError, InputError, warn
from agerep._results import Result, listed, number
from agerep._types import Floats, Indices
from agerep.lifetime import Fit, Weibull, fit, kaplan_meier
from agerep.repairable._model import RepairModel, in_terms_of_repairs, log_likelihood
from agerep.repairable._records import Gaps, Repairs, checked_repairs

#: Each grouping, and the coarser ones that stand in for a group with too few repairs.
_LADDERS: dict[str | None, list[str | None]] = {
    None: [None],
    "pooled": ["pooled", None],
    "kind": ["kind", "pooled", None],
    "number": ["number", "pooled", None],
    "both": ["both", "kind", "pooled", None],
}
_FEWEST_REPAIRS, _MOST_GROUPS = 5, 200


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
    if by == "pooled":
        return "repaired"
    name = kinds[code - 1]
    return f"after {name}" if name in ("all", "new", "repaired") else name


@dataclass(frozen=True, eq=False, kw_only=True)
class Renewal(RepairModel):
    """A Weibull life for each group of gaps.

    Attributes
    ----------
    by : str or None
    fits : dict
        A `Fit` for each group: "all"; "new" and "repaired"; "new" and each kind; each repair
        number, 0 being new; or each (number, kind). A group with under five repairs takes the life
        of the next coarser grouping, which is then listed too. A kind that is itself called
        "all", "new" or "repaired" is listed as "after new", and so on.
    """

    by: str | None
    fits: dict[Hashable, Fit]
    _ladder: list[tuple[str | None, dict[int, Fit]]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values. A group (2, "B") becomes "2, B", which JSON can hold."""
        fields = super().to_dict()
        names = (listed(key) if isinstance(key, tuple) else key for key in self.fits)
        return fields | {"fits": dict(zip(names, fields["fits"].values(), strict=True))}

    def _serving(self, gaps: Gaps) -> tuple[list[Fit], Indices]:
        """Some fits, and each gap's place among them: that of its finest group."""
        found, places = list[Fit](), np.full(len(gaps.unit), -1)
        for by, fits in self._ladder:
            distinct, group = np.unique(
                _codes(gaps, by, len(self._repairs.kinds)), return_inverse=True
            )
            known = {code: len(found) + i for i, code in enumerate(fits)}
            own = np.array([known.get(code, -1) for code in distinct.tolist()])[group]
            found, places = [*found, *fits.values()], np.where(places < 0, own, places)
        return found, places

    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        fits, places = self._serving(gaps)
        table = np.array([list(each.parameters.values()) for each in fits])
        return Weibull(*table[places].T), np.zeros(len(places))

    def _wears_out(self, gap: Gaps) -> bool:
        fits, places = self._serving(gap)
        return bool(fits[places[0]]._evidence.wears_out)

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
    if by is not None:
        check.choice("by", by, [name for name in _LADDERS if name])
    if by in ("kind", "both") and checked_repairs(repairs).kinds == [None]:
        raise InputError(f"by is {by!r}, but the repairs have no kind")
    model = renewal(checked_repairs(repairs), repairs._gaps, by)
    warn(model.warnings)
    return model


def _group_fits(gaps: Gaps, codes: Indices) -> dict[int, Fit]:
    """For the groups that have enough repairs, and not all alike."""
    fits, counts = {}, np.bincount(codes, gaps.repairs > 0)
    for code in np.flatnonzero(counts >= _FEWEST_REPAIRS)[:_MOST_GROUPS].tolist():
        with contextlib.suppress(FitError):
            fits[code] = fit(gaps.where(codes == code).lifetimes())
    return fits


def renewal(repairs: Repairs, gaps: Gaps, by: str | None) -> Renewal:
    """On some of the gaps."""
    with in_terms_of_repairs("a renewal model"):
        overall = {0: fit(gaps.lifetimes())}
    ladder, shown, left, likelihood = [], {}, gaps.length > 0, 0.0
    for level in _LADDERS[by]:
        codes = _codes(gaps, level, len(repairs.kinds))
        ladder.append((level, fits := _group_fits(gaps, codes) if level else overall))
        for code, found in fits.items():
            if (served := left & (codes == code)).any():
                shown[_label(code, level, repairs.kinds)], left = found, left & ~served
                life = Weibull(**found.parameters)
                likelihood += log_likelihood(gaps.where(served), life, 0.0)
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
    that follow one kind of repair. A number with under five repairs is left out, and a fault
    found at an inspection counts at its repair.
    """
    from scipy.special import chdtrc

    gaps, curves = checked_repairs(repairs)._gaps, {}
    if not np.iterable(numbers):
        raise InputError(f"numbers is {numbers!r}: it must be a sequence of repair numbers")
    # A power of two changes no digit, and keeps the variances within range.
    unit = math.ldexp(0.5, math.frexp(gaps.length.max())[1])
    gaps = gaps._replace(length=gaps.length / unit, sound=gaps.length / unit)
    if kind is not None:
        gaps = gaps.where(gaps.kind == repairs._kind_code(kind))
    for count in numbers:
        own = gaps.where(gaps.number == check.whole_number("numbers", count, 0))
        if np.count_nonzero(own.repairs) >= _FEWEST_REPAIRS:
            curves[count] = kaplan_meier(own.lifetimes())
    cut = min((c.time[-1] for c in curves.values() if c.survival[-1] > 0), default=np.inf)
    means = np.array([curve.restricted_mean(cut) for curve in curves.values()])
    errors = np.sqrt([float(curve.restricted_mean_variance(cut)) for curve in curves.values()])
    if len(curves) < 2 or not errors.all():
        raise FitError("the test needs two repair numbers, each followed by five varied lives")
    centre = np.average(means, weights=(errors.min() / errors) ** 2)
    statistic = float((((means - centre) / errors) ** 2).sum())
    chance = float(chdtrc(len(curves) - 1, statistic))
    return EqualMeans(np.array(list(curves)), unit * means, unit * errors, statistic, chance)
