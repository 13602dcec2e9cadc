"""Which family fits best."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import overload

from agerep._errors import FitError, InputError
from agerep._results import Result, number, paragraph
from agerep.lifetime._fit import Fit, fit
from agerep.lifetime._models import SINGLE_FAMILIES, family_named
from agerep.lifetime._records import Records, one_sample


@dataclass(frozen=True, eq=False)
class Ranking(Result, Sequence[Fit]):
    """A sequence of fits, best first.

    Attributes
    ----------
    fits : tuple of Fit
    skipped : dict
        The families that these records cannot have, each with the reason.
    """

    fits: tuple[Fit, ...]
    skipped: dict[str, str]

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Fit, ...]: ...
    def __getitem__(self, index: int | slice) -> Fit | tuple[Fit, ...]:
        return self.fits[index]

    def __len__(self) -> int:
        return len(self.fits)

    def __str__(self) -> str:
        best = self.fits[0].aic
        lines = [
            f"AIC {number(best, 6)} + {f.aic - best:<6.1f} {f.distribution}" for f in self.fits
        ]
        return paragraph([*lines, *(f"No {name}: {why}." for name, why in self.skipped.items())])


def compare(records: Records, *, families: Iterable[str] | None = None) -> Ranking:
    """Fit each family by maximum likelihood, and rank them by AIC.

    Families within about 2 of the best fit as well as it does, and may still give different ages.

    Parameters
    ----------
    records : Lifetimes or array
        One sample.
    families : sequence of str, optional
        By default, all but the mixture.

    Raises
    ------
    FitError, InputError
        If no family fits, or if only the exponential does, since it would win whatever the truth.

    Examples
    --------
    >>> from agerep import datasets
    >>> from agerep.lifetime import compare
    >>> compare(datasets.load("haul_trucks")["kilo_hours"])[-1].family
    'exponential'
    """
    lifetimes = one_sample(records)
    if families is None:
        families = SINGLE_FAMILIES
    single = isinstance(families, str) or not isinstance(families, Iterable)
    names = [family_named(name).name for name in ([families] if single else families)]
    if not names:
        raise InputError("families is empty")
    fits, errors = [], {}
    for name in dict.fromkeys(names):
        try:
            fits.append(fit(lifetimes, name))
        except (FitError, InputError) as error:
            errors[name] = error
    # A ranking that a failure at age 0 has emptied of the usual families would mislead too.
    refusals = [error for error in errors.values() if isinstance(error, InputError)]
    if refusals or (errors and all(found.family == "exponential" for found in fits)):
        raise next(iter(refusals or errors.values()))
    fits.sort(key=lambda found: float(found.aic))
    return Ranking(tuple(fits), {name: str(error) for name, error in errors.items()})
