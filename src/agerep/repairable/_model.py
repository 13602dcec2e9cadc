"""What the repair models share: each gap is a Weibull life, begun at some age."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from agerep._errors import FitError, InputError
from agerep._results import Result, paragraph
from agerep._tables import Columns
from agerep._types import Floats
from agerep.lifetime import Distribution, Remaining, Weibull
from agerep.lifetime._encoding import Evidence
from agerep.repairable._records import Gaps, Repairs, checked_repairs


@dataclass(frozen=True, eq=False, kw_only=True)
class RepairModel(Result, ABC):
    """Base of the fitted models.

    Attributes
    ----------
    log_likelihood : float
    warnings : tuple of str
    """

    log_likelihood: float
    warnings: tuple[str, ...]
    _repairs: Repairs = field(repr=False)
    _parameters: int = field(repr=False)

    @abstractmethod
    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        """Each gap's Weibull, and the age at which it begins."""

    @abstractmethod
    def _wears_out(self, gap: Gaps) -> bool:
        """Whether one gap's Weibull clearly has a shape above 1."""

    @abstractmethod
    def _lines(self) -> list[str]:
        """The model in words."""

    def life(self, unit: Hashable, repairs: Repairs | None = None) -> Distribution:
        """The time from a unit's last repair to its next, or from new if it has had none.

        It serves as a `life` in `optimal_age` and in a `Part`, whose age is then the time since
        that repair. The unit is one of `repairs`, by default those that were fitted.
        """
        own = self._repairs if repairs is None else checked_repairs(repairs)
        if not isinstance(unit, Hashable) or unit not in own.units:
            raise InputError(f"unit is {unit!r}: the repairs have no such unit")
        gaps, known = own._gaps.where(own._gaps.unit == own.units.index(unit)), self._repairs.kinds
        # In the fitted repairs' codes. A kind that they lack gets a code of its own.
        codes = [known.index(kind) if kind in known else len(known) for kind in own.kinds]
        gaps = gaps._replace(kind=np.array([*codes, -1])[gaps.kind])
        weibull, aged = self._lives(gaps)
        last = Weibull(np.ravel(weibull.shape)[-1], np.ravel(weibull.scale)[-1])
        life = Remaining(last, aged[-1]) if aged[-1] else last
        longest = float(self._repairs._gaps.length.max())
        return life._resting_on(Evidence(longest, self._wears_out(gaps.where(gaps.repairs == 0))))

    def outlook(self) -> Columns:
        """Each unit's mean time from the end of its record to its next repair, soonest first."""
        repairs, gaps = self._repairs, self._repairs._gaps
        (life, aged), open_ = self._lives(gaps), gaps.repairs == 0
        shape, scale = (np.broadcast_to(p, aged.shape)[open_] for p in (life.shape, life.scale))
        left = np.asarray(Weibull(shape, scale).mean_residual_life((aged + gaps.length)[open_]))
        order = np.argsort(left, kind="stable")
        counts = np.bincount(repairs.unit, minlength=len(left))
        return Columns(
            unit=[repairs.units[i] for i in order],
            age=repairs.ends[order].tolist(),
            repairs=counts[order].tolist(),
            next_repair_in=left[order].tolist(),
        )

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


@contextmanager
def in_terms_of_repairs(model: str) -> Iterator[None]:
    """Reword a failed fit: its own advice, to fix the shape, cannot be followed here."""
    try:
        yield
    except FitError as error:
        raise FitError(
            f"the repairs are too few or too regular for {model}: its likelihood has no maximum"
        ) from error


def log_likelihood(gaps: Gaps, life: Weibull, aged: Floats | float) -> float:
    """Of gaps that begin at these ages of a life. Repairs at one age count as one."""
    begun, sound, end = (
        np.asarray(life.cumulative_hazard(aged + t)) for t in (0, gaps.sound, gaps.length)
    )
    with np.errstate(all="ignore"):
        ages = aged + gaps.length
        log_hazard = np.log(life.shape) - np.log(ages) + life.shape * np.log(ages / life.scale)
        ending = np.where(gaps.sound < gaps.length, np.log(-np.expm1(sound - end)), log_hazard)
        total = (begun - sound + np.where(gaps.repairs > 0, ending, 0)).sum()
    return float(np.fmax(total, -np.inf))
