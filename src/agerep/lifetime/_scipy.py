"""SciPy's distributions as lives. Nothing here imports SciPy: the caller already has."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._core.life import Kind
from agerep._errors import InputError, warn
from agerep._results import doubt
from agerep._types import Floats, Shape
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Node, Steps
from agerep.lifetime._families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Weibull
from agerep.lifetime._tabulation import Support, tabulate

_FAMILIES: dict[str, Callable[..., Distribution]] = {
    "weibull_min_gen": Weibull,
    "expon_gen": Exponential,
    "gamma_gen": Gamma,
    "erlang_gen": Gamma,
    "fisk_gen": LogLogistic,
    "gompertz_gen": Gompertz,
    "lognorm_gen": lambda sigma, median: Lognormal(np.log(median), sigma),
}
#: The tail probabilities at which a table's first panels meet.
_TAILS = np.array([0.5, 0.2, 0.03, *10.0 ** -np.array([3, 5, 7, 9, 11, 13, 16, 25, 50, 100, 250])])
_MOST_STEPS = 10**7


@dataclass(frozen=True, eq=False)
class Tabulated(Distribution):
    """A distribution held as a table, accurate to about 1e-12. `from_scipy` makes one."""

    name: str
    _node: Node = field(repr=False)

    def _nodes(self) -> list[Node]:
        return [self._node]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tabulated):
            return NotImplemented
        return all(map(np.array_equal, self._tree()[2:4], other._tree()[2:4]))

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name


def is_scipy(life: object) -> bool:
    """Whether it is one of SciPy's distributions, old style or new."""
    ancestry = type(life).__mro__
    return hasattr(life, "cdf") and any(c.__module__.startswith("scipy.stats") for c in ancestry)


def is_discrete(life: Any) -> bool:
    """Whether one of SciPy's distributions is discrete."""
    ancestry = type(getattr(life, "dist", life)).__mro__
    return any(c.__name__ in ("rv_discrete", "DiscreteDistribution") for c in ancestry)


def from_scipy(distribution: Any, *, name: str = "distribution") -> Distribution:
    """A frozen continuous SciPy distribution as one of ours.

    Every function that takes a `life` does this itself; doing it once saves a few milliseconds a
    call. Any chance of a negative life counts as failure at age 0. `name` is for error messages.

    Examples
    --------
    >>> from scipy import stats
    >>> from agerep.lifetime import from_scipy
    >>> round(from_scipy(stats.uniform(100, 200)).mean_residual_life(200), 6)
    50.0
    """
    if not is_scipy(distribution) or is_discrete(distribution):
        raise InputError(f"{name} must be a continuous SciPy distribution")
    if hasattr(distribution, "dist"):
        family = type(distribution.dist)
        shapes, location, scale = _parameters(distribution)
        known = family.__module__.startswith("scipy.") and family.__name__ in _FAMILIES
        if known and not np.any(location):
            try:
                scale = check.values("scale", scale, check.POSITIVE) + np.zeros_like(location)
                return _FAMILIES[family.__name__](*shapes, scale)
            except InputError as error:
                raise InputError(f"{name} has a parameter that is not valid. Its {error}") from None
    shape, members = _members(distribution, name)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # Far tails make SciPy complain. Each value from them is checked before it is used.
        warnings.simplefilter("ignore")
        tables, medians = zip(*(_table(member, name) for member in members), strict=True)
    initial = np.reshape([table[2] for table in tables], shape)
    warn(doubt(initial > 1e-3, f"{name} gives negative lives, which count as failures at age 0."))
    offsets = np.cumsum([0.0, *map(len, tables[:-1])]).reshape(shape)
    node = Node(Kind.TABLE, offsets, np.reshape(medians, shape), table=np.concatenate(tables))
    generic = getattr(distribution, "dist", distribution)
    return Tabulated(f"scipy.stats.{getattr(generic, 'name', None) or distribution}", node)


def discrete_steps(distribution: Any, name: str) -> Steps:
    """A discrete SciPy distribution as a step curve, out to where 1e-16 of units are left."""
    shape, members = _members(distribution, name)
    curves = []
    for member in members:
        first, last = _support(member, name)
        if hasattr(getattr(member, "dist", None), "xk"):
            ages = member.dist.xk + (first - member.dist.xk[0])
        else:
            first, reach = max(first, float(member.ppf(1e-300))), 1
            while first + reach < last and member.sf(first + reach) > 1e-16:
                reach *= 2
                if reach > _MOST_STEPS:
                    raise InputError(f"{name} spreads over too many values: use a continuous one")
            ages = first + np.arange(min(reach, last - first) + 1)
        if ages[0] < 0:
            raise InputError(f"{name} gives negative lives, such as {ages[0]}")
        curves.append((ages, member.sf(ages)))
    size = np.array([len(ages) for ages, _ in curves], np.intp)
    table = np.zeros((2, len(curves), size.max()))
    for row, curve in enumerate(curves):
        table[:, row, : size[row]] = curve
    return Steps(shape, table[0], table[1], size)


def _parameters(frozen: Any) -> tuple[list[Any], Any, Any]:
    """The shapes, the location and the scale, however they were passed."""
    names = [name.strip() for name in (frozen.dist.shapes or "").split(",") if name]
    given = dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    return [given[name] for name in names], given.get("loc", 0.0), given.get("scale", 1.0)


def _members(distribution: Any, name: str) -> tuple[Shape, list[Any]]:
    """The batch's shape, and each of its members with the old style's methods."""
    if hasattr(distribution, "iccdf"):
        new = distribution
        if np.ndim(new.support()[0]):
            raise InputError(f"{name} has array parameters: use a frozen distribution for a batch")
        old = {"sf": new.ccdf, "ppf": new.icdf, "isf": new.iccdf}
        return (), [SimpleNamespace(cdf=new.cdf, pdf=new.pdf, support=new.support, **old)]
    if not hasattr(distribution, "dist"):
        if getattr(distribution, "numargs", 1):
            raise InputError(f"{name} must be a frozen distribution of one variable: call it first")
        return (), [distribution()]
    keys, count = list(distribution.kwds), len(distribution.args)
    spread = np.broadcast_arrays(0, *distribution.args, *distribution.kwds.values())
    if spread[0].ndim == 0:
        return (), [distribution]
    if spread[0].size == 0:
        raise InputError(f"{name} has empty parameters")
    rows = zip(*(values.flat for values in spread[1:]), strict=True)
    return spread[0].shape, [
        distribution.dist(*row[:count], **dict(zip(keys, row[count:], strict=True))) for row in rows
    ]


def _support(member: Any, name: str) -> tuple[float, float]:
    first, last = map(float, member.support())
    if math.isnan(first):
        raise InputError(f"{name} has parameters that SciPy does not accept")
    if last <= 0 or member.sf(0) < 1e-6:
        raise InputError(f"{name} gives almost no life above 0")
    return first, last


def _tail(quantile: Any, probability: Any, targets: Floats, base: float = 0.0) -> list[float]:
    """Quantiles ever further out, for as long as the distribution's functions agree on them."""
    ages = []
    for target in targets:
        try:
            age = float(quantile(base + target))
            if not abs((probability(age) - base) / target - 1) < 1e-4:
                break
        except (ArithmeticError, RuntimeError, ValueError):
            break
        ages.append(age)
    return ages


def _table(member: Any, name: str) -> tuple[Floats, float]:
    """The table, and the median of the lives above 0."""
    first, last = _support(member, name)
    support = Support(max(first, 0.0), last)
    unborn = float(member.cdf(0)) if first < 0 else 0.0

    def hazards(t: Floats) -> tuple[Floats, Floats]:
        alive, failed = member.sf(t), (member.cdf(t) - unborn) / (1 - unborn)
        cumulative = np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive / (1 - unborn)))
        return cumulative, member.pdf(t) / np.where(
            failed < 0.5, (1 - failed) * (1 - unborn), alive
        )

    targets = _TAILS * (1 - unborn)
    early = _tail(member.ppf, member.cdf, targets[targets > 1e-9 * unborn], unborn)
    ages = np.array([*early, *_tail(member.isf, member.sf, targets[1:])])
    # Closer to an end than this, an age has too few digits left.
    ends = np.array([max(support.start * (1 + 1e-12), 1e-290), min(last * (1 - 1e-12), 1e290)])
    left_out = np.array([member.cdf(ends[0]) - unborn, member.sf(ends[1])])
    ages = np.append(
        ages[(ends[0] < ages) & (ages < ends[1])], ends[(left_out > 1e-11) & (left_out < 0.5)]
    )
    ages = ages[member.pdf(ages) > 0]
    if len(early) == 0 or len(ages) < 2:
        raise InputError(f"{name} has quantiles that disagree with its own probabilities")
    return tabulate(support, -math.log1p(-unborn), ages, hazards, name), early[0]
