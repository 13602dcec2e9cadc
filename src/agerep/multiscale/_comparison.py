"""Whether a second scale is worth the trouble, by cross-validation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs, one_pair
from agerep._errors import FitError, InputError
from agerep._results import Result, number, paragraph, percent, saving
from agerep._tables import Columns
from agerep._types import Flags, Floats
from agerep.age._problem import Problem
from agerep.lifetime import Lifetimes
from agerep.lifetime._watch import Watch
from agerep.multiscale._composite import solve_composite
from agerep.multiscale._fit_scale import estimate_scale
from agerep.multiscale._raw_records import grouped
from agerep.multiscale._rectangle import optimal_rectangle
from agerep.multiscale._regions import Rectangle, Region
from agerep.multiscale._usage import checked_usage

_FEWEST_FAILURES = 5
#: A second scale must save this share, and this many standard errors: one-sided at 5%, shared
#: among the three kinds of which the cheapest is tested.
_WORTHWHILE, _CLEARLY = 0.01, 2.128


@dataclass(frozen=True, eq=False)
class ScaleComparison(Result):
    """What each kind of policy cost on units that played no part in choosing it.

    Attributes
    ----------
    cost_rates, standard_errors : dict
        Per unit of x, for "x", "y", "combined", "rectangle" and "composite".
    regions : dict
        Each kind's policy from all the records.
    best : str
        The cheapest kind in two scales if it is clearly worthwhile, and else the cheaper scale.
    second_scale_pays : bool
    saving : float
        Of the cheapest kind in two scales, over the cheaper single scale.
    skipped : dict
        The kinds that these records cannot support, each with the reason.
    horizon : float
        The last record's x if a unit was still running there, and otherwise inf. Nothing is known
        beyond it, so every policy is priced with a planned replacement at that x as well.
    """

    cost_rates: dict[str, float]
    standard_errors: dict[str, float]
    regions: dict[str, Region]
    best: str
    second_scale_pays: bool
    saving: float
    skipped: dict[str, str]
    horizon: float

    def _table(self, x: str = "x", y: str = "y") -> Columns:
        kinds = [_names(x, y)[kind] for kind in self.cost_rates]
        return Columns(
            policy=kinds,
            cost_rate=[*self.cost_rates.values()],
            standard_error=[*self.standard_errors.values()],
        )

    def _verdict(self, x: str = "x", y: str = "y") -> list[str]:
        names = _names(x, y)
        if self.second_scale_pays:
            verdict = f"A second scale pays: {names[self.best]} saves {percent(self.saving)}."
        elif self.saving > _WORTHWHILE:
            verdict = (
                f"A second scale saves {percent(self.saving)} over {names[self.best]} here, but "
                "these records are too few to rule out chance."
            )
        else:
            verdict = f"A second scale does not pay: {names[self.best]} will do."
        lines = [verdict]
        if self.horizon < math.inf:
            end = f"{number(self.horizon)} in {x}"
            lines += [f"The records end at {end}, so each policy is priced with that limit too."]
        return lines + [f"Left out, {names[kind]}: {why}." for kind, why in self.skipped.items()]

    def __str__(self) -> str:
        return paragraph([str(self._table()), *self._verdict()])


def _names(x: str, y: str) -> dict[str, str]:
    names = {"x": f"{x} alone", "y": f"{y} alone", "combined": "a combined scale"}
    return names | {"rectangle": "a limit in each", "composite": "a limit for each usage rate"}


def compare_scales(
    x: ArrayLike, y: ArrayLike, costs: Costs, *, failed: ArrayLike | None = None, folds: int = 10
) -> ScaleComparison:
    """Price five kinds of policy on units that each was not fitted to.

    A richer kind always looks cheaper on its own records. Here the units are dealt into `folds` in
    order of age, and each fold is run under the policy from the others. Every kind takes its ages
    from the records' own curve, and is priced as `region_cost` does with ``per="x"``.

    Examples
    --------
    >>> from agerep import Costs, datasets
    >>> from agerep.multiscale import compare_scales
    >>> metal, costs = datasets.load("metal_fatigue"), Costs(preventive=1, failure=5)
    >>> found = compare_scales(metal["low_cycles"], metal["high_cycles"], costs)
    >>> found.cost_rates["combined"] < found.cost_rates["x"]
    True
    """
    points, seen = checked_usage((x, y), failed)
    one_pair(costs)
    if seen.sum() < _FEWEST_FAILURES:
        raise FitError(f"a comparison needs {_FEWEST_FAILURES} failures, not {seen.sum()}")
    order = np.lexsort((points[:, 1], points[:, 0], seen))
    points, seen = points[order], seen[order]
    fold = np.arange(len(seen)) % check.whole_number("folds", folds, 2)
    rates, influence, regions, skipped = {}, {}, {}, {}
    pricing = _Pricing.of(points[:, 0], seen, costs)
    for kind, choose in _KINDS.items():
        used = np.empty(len(seen))
        try:
            whole = choose(points, seen, costs)
            for out in (fold == k for k in np.unique(fold)):
                used[out] = choose(points[~out], seen[~out], costs)._used(points[out])
        except (FitError, InputError) as error:
            skipped[kind] = str(error)
        else:
            regions[kind], (rates[kind], influence[kind]) = whole, pricing.cost_rate(used)

    def cheapest(*kinds: str) -> str | None:
        return min((kind for kind in kinds if kind in rates), key=rates.__getitem__, default=None)

    if (single := cheapest("x", "y")) is None:
        raise FitError(skipped["x"])
    double = cheapest("combined", "rectangle", "composite") or single
    gain, noise = rates[single] - rates[double], math.hypot(*influence[single] - influence[double])
    pays = gain > max(_WORTHWHILE * rates[single], _CLEARLY * noise)
    errors = {kind: math.hypot(*terms) for kind, terms in influence.items()}
    saved = float(saving(rates[double], rates[single]))
    best = double if pays else single
    return ScaleComparison(rates, errors, regions, best, pays, saved, skipped, pricing.horizon)


class _Pricing(NamedTuple):
    """Units still running at the horizon are replaced there as planned.

    To count them as failures would reward any limit in x, whether or not x ages the part.
    """

    x: Floats
    watch: Watch
    horizon: float
    costs: Costs

    @classmethod
    def of(cls, x: Floats, failed: Flags, costs: Costs) -> "_Pricing":
        last = float(x.max())
        horizon = math.inf if last == 0 or failed[x == last].all() else last
        return cls(x, Watch.of(x, failed), horizon, costs)

    def cost_rate(self, used: Floats) -> tuple[float, Floats]:
        """From each unit's share of its limit. Also each unit's part in the rate's error."""
        failures, time = self.watch.outcomes(self.x, np.maximum(used, self.x / self.horizon))
        spent = self.costs.preventive + (self.costs.failure - self.costs.preventive) * failures
        rate = float(spent.sum() / time.sum())
        return rate, (spent - rate * time) / time.sum()


def _best_age(ages: Floats, failed: Flags, costs: Costs) -> Floats:
    return np.asarray(Problem.checked(Lifetimes(ages, failed=failed), costs, 0, 1).optimum()[0])


def _combined(points: Floats, failed: Flags, costs: Costs) -> Region:
    usable = points.any(axis=1)
    scale = estimate_scale(points[usable], failed[usable], "mle", "linear", None, cross_check=False)
    return scale.region(float(_best_age(np.asarray(scale.age(*points.T)), failed, costs)))


def _rectangle(points: Floats, failed: Flags, costs: Costs) -> Region:
    x, y = points.T
    if failed.all():
        return optimal_rectangle(x, y, costs, per="x").region()
    # Rectangles of one shape are the ages in a single scale, which can take running units.
    both = (x > 0) & (y > 0)
    shapes = np.quantile(y[both] / x[both], np.linspace(0, 1, 21)) if both.any() else np.ones(1)
    pricing, options = _Pricing.of(x, failed, costs), []
    for shape in shapes:
        ages = np.maximum(x, y / shape)
        age = float(_best_age(ages, failed, costs))
        options.append((pricing.cost_rate(ages / age)[0], age, age * shape))
    return Rectangle(*min(options)[1:])


def _composite(points: Floats, failed: Flags, costs: Costs) -> Region:
    count = int(np.clip(math.sqrt(failed.sum()) / 1.5, 2, 8))
    policy = solve_composite(*grouped(points, failed, count), costs, None, "chain", 1)
    return policy.region("smooth")


_KINDS: dict[str, Callable[[Floats, Flags, Costs], Region]] = {
    "x": lambda p, failed, costs: Rectangle(_best_age(p[:, 0], failed, costs), math.inf),
    "y": lambda p, failed, costs: Rectangle(math.inf, _best_age(p[:, 1], failed, costs)),
    "combined": _combined,
    "rectangle": _rectangle,
    "composite": _composite,
}
