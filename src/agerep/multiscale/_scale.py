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
from agerep._results import Result, paragraph
from agerep._types import Floats, Values
from agerep.lifetime import Distribution, Fit, Lifetimes, Lognormal
from agerep.lifetime._life import Life, encode
from agerep.multiscale._regions import Hyperbola, Triangle, combine, formula, points_from
from agerep.multiscale._usage import MOST_SCALES

FORMS = ("linear", "multiplicative")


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
        self.__dict__.update(weights=given, life=life, form=check.choice("form", form, FORMS))
        self.region(1.0)
        encode(life)
        lead = float(given[given > 0][0])
        if form == "linear" and lead != 1:
            self.__dict__.update(weights=given / lead, life=_divided(life, lead))

    def age(self, *scales: ArrayLike) -> Values:
        """The combined age, from one argument a scale."""
        return unwrap(combine(points_from(scales, len(self.weights)), self.weights, self.form))

    def region(self, age: float) -> Triangle:
        """The policy "replace at this combined age", in the original scales."""
        return (Triangle if self.form == "linear" else Hyperbola)(self.weights, age)

    def _lines(self, names: Sequence[str] | None = None) -> list[str]:
        return [f"Age = {formula(self.weights, self.form, names)}, with life {self.life}."]

    def __str__(self) -> str:
        return paragraph(self._lines())


def _divided(life: Any, unit: float) -> Any:
    life = life.distribution if isinstance(life, Fit) else life
    if isinstance(life, Lognormal):
        return Lognormal(life.mu - math.log(unit), life.sigma)
    if isinstance(life, Distribution) and "scale" in (fields := life._fields()):
        return type(life)(**fields | {"scale": fields["scale"] / unit})
    if isinstance(life, Lifetimes):
        ends = life.time / unit, life.upper / unit
        return Lifetimes.between(*ends, entry=life.entry / unit, count=life.count)
    if np.ndim(life):
        return np.asarray(life, float) / unit
    raise InputError(
        f"the first of weights that is not 0 is {unit!r}, and this life cannot be rescaled: "
        "divide the weights by it, and give the life in that scale"
    )
