"""Several scales combined into one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import unwrap
from agerep._errors import InputError
from agerep._results import Result, paragraph, plain
from agerep._types import Floats, Values
from agerep.lifetime import CompetingRisks, Distribution, Fit, Lifetimes, Lognormal, Mixture
from agerep.lifetime._life import Life, encode
from agerep.lifetime._records import as_lifetimes
from agerep.lifetime._scipy import from_scipy, is_discrete, is_scipy
from agerep.multiscale._regions import Hyperbola, Triangle, combine, formula, points_from
from agerep.multiscale._usage import MOST_SCALES

_REGIONS = {"linear": Triangle, "multiplicative": Hyperbola}
FORMS = tuple(_REGIONS)


@dataclass(frozen=True, eq=False, init=False)
class CombinedScale(Result):
    """One age made from several scales, and the life in that age.

    Parameters
    ----------
    weights : array
        The age is Σ weight·scale. They are divided by the first that is not 0, and `life` with
        them.
    life : life
    form : {"linear", "multiplicative"}
        A multiplicative age is Π scale^weight, and its weights sum to 1.

    Examples
    --------
    >>> from agerep.lifetime import Weibull
    >>> from agerep.multiscale import CombinedScale
    >>> scale = CombinedScale([1, 0.8], Weibull(4.8, 35))
    >>> scale.age(10, 15)
    22.0
    >>> print(scale.region(20))
    Replace when x + 0.8·y reaches 20.
    """

    weights: Floats
    life: Any
    form: str

    def __init__(self, weights: ArrayLike, life: Life, *, form: str = "linear") -> None:
        given = check.vector("weights", weights, check.NON_NEGATIVE)
        if not 2 <= len(given) <= MOST_SCALES:
            raise InputError(f"weights has length {len(given)}: give one for each of 2 to 8 scales")
        check.choice("form", form, FORMS)
        given = _REGIONS[form](given, 1.0).weights
        if np.iterable(life):
            life = as_lifetimes(life, "life")
        evidence, lead = encode(life).evidence, float(given[given > 0][0])
        if form == "linear" and lead != 1:
            given, life = given / lead, _divided(life, lead)
            if evidence and isinstance(life, Distribution):
                life = life._resting_on(evidence._replace(oldest=evidence.oldest / lead))
        self.__dict__.update(weights=given, life=life, form=form)

    def age(self, *scales: ArrayLike) -> Values:
        """The combined age, from one argument a scale."""
        return unwrap(combine(points_from(scales, len(self.weights)), self.weights, self.form))

    def region(self, age: float) -> Triangle:
        """The policy "replace at this combined age", in the original scales."""
        return _REGIONS[self.form](self.weights, age)

    def _lines(self, names: Sequence[str] | None = None) -> list[str]:
        life = self.life.distribution if isinstance(self.life, Fit) else self.life
        life = plain(life) if is_scipy(life) else life
        return [f"Age = {formula(self.weights, self.form, names)}, with life {life}."]

    def __str__(self) -> str:
        return paragraph(self._lines())


def _divided(life: Any, unit: float) -> Any:
    life = life.distribution if isinstance(life, Fit) else life
    if is_scipy(life) and not is_discrete(life):
        life = from_scipy(life, name="life")
    if isinstance(life, Mixture):
        return Mixture([_divided(part, unit) for part in life.components], life.weights)
    if isinstance(life, CompetingRisks):
        return CompetingRisks([_divided(part, unit) for part in life.components])
    if isinstance(life, Lognormal):
        return Lognormal(life.mu - math.log(unit), life.sigma)
    if isinstance(life, Distribution) and "scale" in (fields := life._fields()):
        return type(life)(**fields | {"scale": fields["scale"] / unit})
    if isinstance(life, Lifetimes):
        ends = life.time / unit, life.upper / unit
        return Lifetimes.between(*ends, entry=life.entry / unit, count=life.count)
    raise InputError(
        f"the first of weights that is not 0 is {unit!r}, and this life cannot be rescaled: "
        "divide the weights by it, and give the life in that scale"
    )
