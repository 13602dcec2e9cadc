"""Repairs that lie between "as new" and "as old"."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from agerep import _arguments as check
from agerep._core.likelihood import Form
from agerep._core.virtual_age import virtual_ages
from agerep._errors import FitError, warn
from agerep._results import doubt, number
from agerep._scalar_search import least_on_grid
from agerep._types import Floats
from agerep.lifetime import Weibull
from agerep.lifetime._estimation import Estimate, Model
from agerep.lifetime._models import WEIBULL
from agerep.repairable._model import RepairModel, in_terms_of_repairs
from agerep.repairable._records import Gaps, Repairs, checked_repairs

_FACTORS = np.array([1e-4, 0.01, 0.04, 0.12, 0.25, 0.45, 0.7, 0.9, 1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Ageing(RepairModel):
    """The life after repair n is a Weibull with ``scale·factor**n``; n is 0 for a new unit."""

    shape: float
    scale: float
    factor: float
    _estimate: Estimate = field(repr=False)
    _spread: float = field(repr=False)

    def interval(self, parameter: str, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for "shape", "scale" or "factor"."""
        names = ["shape", "scale", "factor"]
        place = names.index(check.choice("parameter", parameter, names))
        with np.errstate(over="ignore"):
            low, high = np.exp(self._estimate.bounds(place, level) / (1, 1, self._spread)[place])
        return float(low), float(high)

    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        logs = np.clip(math.log(self.scale) + gaps.number * math.log(self.factor), -600, 600)
        return Weibull(self.shape, np.exp(logs)), np.zeros(len(logs))

    def _wears_out(self, gap: Gaps) -> bool:
        return bool(self._estimate.shape_clearly_above_one())

    def _lines(self) -> list[str]:
        first = Weibull(self.shape, self.scale)
        return [
            f"The first life is {first}, and each repair multiplies it by {number(self.factor)}."
        ]


def fit_ageing(repairs: Repairs, *, kind: Hashable = None, first: int = 0) -> Ageing:
    """Svensson's ageing Weibull (Paper A, equation 16). A factor below 1 means ever shorter lives.

    `kind` keeps only the lives that follow one kind of repair, and `first` only those from that
    repair number on. The paper leaves out new units, which is ``first=1``.
    """
    gaps = checked_repairs(repairs)._gaps
    chosen = gaps.number >= check.whole_number("first", first, 0)
    if kind is not None:
        chosen &= gaps.kind == repairs._kind_code(kind)
    model = ageing(repairs, gaps.where(chosen))
    warn(model.warnings)
    return model


def ageing(repairs: Repairs, gaps: Gaps) -> Ageing:
    """On some of the gaps."""
    lives, ended = gaps.lifetimes(), gaps.number[gaps.repairs > 0]
    if len(ended) < 3 or (spread := float(ended.std())) == 0:
        raise FitError("the ageing model needs three repairs, with at least two repair numbers")
    held, numbers = np.full(3, np.nan), gaps.number[:, None] / spread
    with in_terms_of_repairs("the ageing model"):
        estimate = Model(lives, WEIBULL, held, Form.ACCELERATED, numbers).checked_estimate(1)
        logs = estimate.x / [1, 1, spread]
        if np.abs(logs).max() > 700:
            raise FitError("a parameter is beyond the range of floating-point numbers")
    shape, scale, factor = np.exp(logs).tolist()
    return Ageing(
        shape=shape,
        scale=scale,
        factor=factor,
        log_likelihood=float(estimate.log_likelihood),
        warnings=repairs._merged(),
        _repairs=repairs,
        _parameters=3,
        _estimate=estimate,
        _spread=spread,
    )


def _aged(gaps: Gaps, factor: float, model: str) -> Floats:
    out = np.empty(len(gaps.length))
    virtual_ages(gaps.length, gaps.number, factor, model == "II", out)
    return out


def _weibull_at(gaps: Gaps, model: str, factor: float) -> Model:
    lives = gaps.lifetimes(_aged(gaps, factor, model))
    return Model(lives, WEIBULL, WEIBULL.held(None), Form.PLAIN)


def _depth(gaps: Gaps, model: str, factor: float) -> float:
    """Minus the profile log-likelihood; very large where there is none."""
    return -float(np.fmax(_weibull_at(gaps, model, factor).estimate(1).log_likelihood, -1e100))


@dataclass(frozen=True, eq=False, kw_only=True)
class VirtualAge(RepairModel):
    """A Weibull life, whose age each repair sets back.

    Attributes
    ----------
    model : {"I", "II"}
        A repair leaves `factor` of the ageing since the last repair (I), or of all the age (II).
    factor : float
        0 is as new, and 1 as old.
    shape, scale : float
    """

    model: str
    factor: float
    shape: float
    scale: float
    _estimate: Estimate = field(repr=False)

    def interval(self, parameter: str = "factor", level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for the factor."""
        from scipy.optimize import brentq

        check.choice("parameter", parameter, ["factor"])
        floor = self.log_likelihood - check.normal_score(level) ** 2 / 2

        def excess(factor: float) -> float:
            return _depth(self._repairs._gaps, self.model, factor) + floor

        low, high = (
            end if excess(end) <= 0 else brentq(excess, self.factor, end) for end in (0.0, 1.0)
        )
        return low, high

    def _lives(self, gaps: Gaps) -> tuple[Weibull, Floats]:
        return Weibull(self.shape, self.scale), _aged(gaps, self.factor, self.model)

    def _wears_out(self, gap: Gaps) -> bool:
        return bool(self._estimate.shape_clearly_above_one())

    def _lines(self) -> list[str]:
        what = "the ageing since the last" if self.model == "I" else "the age"
        life = Weibull(self.shape, self.scale)
        return [f"The life is {life}, and each repair leaves {number(self.factor, 3)} of {what}."]


def fit_virtual_age(repairs: Repairs, *, model: str | None = None) -> VirtualAge:
    """Kijima's model "I" or "II" by maximum likelihood; by default, the likelier."""
    names = ["I", "II"] if model is None else [check.choice("model", model, ["I", "II"])]
    found = [virtual_age(checked_repairs(repairs), repairs._gaps, name) for name in names]
    best = max(found, key=lambda each: each.log_likelihood)
    warn(best.warnings)
    return best


def virtual_age(repairs: Repairs, gaps: Gaps, model: str) -> VirtualAge:
    """On all the gaps of some units."""
    if np.count_nonzero(gaps.repairs) < 3:
        raise FitError("a virtual-age model needs at least three repairs")
    depth: Callable[[float], float] = cache(partial(_depth, gaps, model))
    with in_terms_of_repairs("a virtual-age model"):
        # If the gaps could all be equal, the likelihood grows without bound towards a factor of 0.
        _weibull_at(gaps, model, 0.0).checked_estimate(1)
        factor = min(0.0, least_on_grid(depth, _FACTORS, 1e-5, 1), key=depth)
        estimate = _weibull_at(gaps, model, factor).checked_estimate(1)
    shape, scale = np.exp(estimate.x).tolist()
    unclear = doubt(
        max(depth(0.0), depth(1.0)) < depth(factor) + check.normal_score(0.95) ** 2 / 2,
        'These repairs cannot tell "as new" from "as old": the factor could be anything.',
    )
    return VirtualAge(
        model=model,
        factor=factor,
        shape=shape,
        scale=scale,
        log_likelihood=-depth(factor),
        warnings=repairs._merged() + unclear,
        _repairs=repairs,
        _parameters=3,
        _estimate=estimate,
    )
