"""How sure an estimated age is, and what it should really cost."""

import math
from dataclasses import dataclass

import numpy as np

from agerep import _arguments as check
from agerep._batch import common_shape, gather
from agerep._costs import Costs, costs_shape
from agerep._errors import FitError, warn
from agerep._results import Result, doubt, number, paragraph, percent, representable, saving
from agerep._types import Floats, Seed, Values
from agerep.age._free_form import free_form_costs
from agerep.age._policy import NEGLIGIBLE_SAVING
from agerep.age._problem import Problem
from agerep.age._replacement import solve
from agerep.lifetime._fit import fit, without_estimate
from agerep.lifetime._posterior import mirrored, posterior
from agerep.lifetime._records import Lifetimes, Records, as_lifetimes

_FEWEST_EFFECTIVE_DRAWS = 50


@dataclass(frozen=True, eq=False)
class Uncertainty(Result):
    """An estimated age, with what the records leave open.

    Attributes
    ----------
    age : float or array
        The estimate, as `optimal_age` gives it.
    age_interval : pair
        For the true best age, stretched if need be to hold the estimate. An end is inf where
        running to failure may be best.
    run_to_failure_probability : float or array
        The chance that no age saves as much as 0.05% over running to failure.
    cost_rate : float or array
        What replacing at `age` should really cost.
    cost_rate_interval : pair
        For that cost.
    estimated_cost_rate : float or array
        What `optimal_age` promises. It flatters, since the age was picked to suit these records.
    level : float
    warnings : tuple of str
    """

    age: Values
    age_interval: tuple[Values, Values]
    run_to_failure_probability: Values
    cost_rate: Values
    cost_rate_interval: tuple[Values, Values]
    estimated_cost_rate: Values
    level: float
    warnings: tuple[str, ...]

    def _lines(self) -> list[str]:
        (early, late), (low, high) = self.age_interval, self.cost_rate_interval
        where = f"lies between {number(early)} and {number(late)}"
        if np.all(late == math.inf):
            where = "is never" if np.all(early == math.inf) else f"is {number(early)} or later"
        chosen = "Running to failure" if np.all(self.age == math.inf) else "The estimated age"
        return [
            f"With {100 * self.level:g}% confidence the best age {where}.",
            f"Chance that running to failure is best: {percent(self.run_to_failure_probability)}.",
            f"{chosen} should really cost "
            f"{number(self.cost_rate, 3)} ({number(low, 3)} to {number(high, 3)}), where the plain "
            f"estimate is {number(self.estimated_cost_rate, 3)}.",
        ]

    def __str__(self) -> str:
        return paragraph([*self._lines(), *without_estimate(self.cost_rate)], self.warnings)


def uncertainty(
    records: Records,
    costs: Costs,
    *,
    family: str | None = None,
    level: float = 0.9,
    replications: int = 2000,
    rng: Seed = None,
    workers: int = 1,
) -> Uncertainty:
    """An interval for the best age, and what the estimated age should really cost.

    It draws lives in proportion to how well they explain the records, and solves each. Resampling
    the records would cover the true age far too seldom, as it cannot leave the recorded failures.

    Parameters
    ----------
    records : Lifetimes or array
    costs : Costs
    family : str, optional
        As for `lifetime.fit`. By default the estimate is that of the records' own curve, and the
        lives drawn have a smooth hazard of any form.
    level : float
        The intervals' confidence.
    replications : int
        How many lives to draw.
    rng : seed or numpy.random.Generator, optional
    workers : int
        Threads; -1 for all.

    Raises
    ------
    FitError
        If one sample has too few failures to show a spread. In a batch, that row is NaN.

    Examples
    --------
    >>> from agerep import Costs, datasets
    >>> from agerep.age import uncertainty
    >>> hours = datasets.load("jet_engines")["hours"]
    >>> found = uncertainty(hours, Costs(preventive=1, failure=5), family="weibull", rng=1)
    >>> found.age_interval[0] < found.age < found.age_interval[1]
    True
    """
    lifetimes, random = as_lifetimes(records), check.generator(rng)
    level = check.scalar("level", level, check.LEVEL)
    size = check.whole_number("replications", replications, 2)
    life = lifetimes if family is None else fit(lifetimes, family, workers=workers)
    policy = solve(Problem.checked(life, costs, 0, workers))
    batch = common_shape(records=lifetimes.batch_shape, costs=costs_shape(costs))
    table = np.broadcast_arrays(np.empty(batch), policy.age, costs.preventive, costs.failure)[1:]
    out = np.full((7, math.prod(batch)), np.nan)
    for row, index in enumerate(np.ndindex(batch)):
        age, preventive, failure = (float(column[index]) for column in table)
        own = lifetimes._sample(index), Costs(preventive=preventive, failure=failure), age
        try:
            if family is None:
                draws = *free_form_costs(*own, size, random, workers), math.nan
            else:
                draws = _family_costs(*own, family, size, random, workers)
        except FitError:
            if not batch:
                raise
        else:
            out[:, row] = _summarise(*draws, level, _slack(own[0]) if family is None else 0)
            out[:2, row] = min(out[0, row], age), max(out[1, row], age)
    early, late, never, cost, low, high, effective = gather(out, batch)
    representable(cost)
    warnings = policy.warnings + doubt(
        effective < min(_FEWEST_EFFECTIVE_DRAWS, size / 4),
        "The intervals are rough, since few of the lives drawn explain the records well: raise "
        "replications, or choose a simpler family.",
    )
    warn(warnings)
    return Uncertainty(
        policy.age, (early, late), never, cost, (low, high), policy.cost_rate, level, warnings
    )


def _family_costs(
    records: Lifetimes,
    costs: Costs,
    age: float,
    family: str,
    size: int,
    rng: np.random.Generator,
    workers: int,
) -> tuple[Floats, Floats, float]:
    """As `free_form_costs` within one family, and the corrected cost rate of `age`."""
    estimate = fit(records, family)._estimate._replace(workers=workers)
    x, weights = posterior(estimate, size, rng)
    chosen = estimate.model.family
    drawn, fitted, refitted = (
        Problem.checked(chosen.distribution(chosen.values(at)), costs, 0, workers)
        for at in (x, estimate.x, mirrored(estimate, x))
    )
    draws = np.array([*drawn.optimum()[:3], drawn.cost_rate(np.array(age))])
    # The draws' median cost errs high as far as the plain estimate errs low, so this scales the
    # plain one by how much it would flatter if the fit were the truth.
    ages, promised = refitted.optimum()[:2]
    paid, plain = fitted.cost_rate(np.asarray(ages)), fitted.cost_rate(np.array(age))
    with np.errstate(all="ignore"):
        optimism = np.dot(weights, paid) / np.dot(weights, promised)
    return draws, weights, float(plain * optimism)


def _summarise(
    draws: Floats, weights: Floats, cost: float, level: float, slack: float
) -> list[float]:
    """Where `cost` is NaN, the draws' median serves. `slack` widens the ages' upper tail."""
    ages, best, never, actual = draws
    tails = np.array([(1 - level) / 2, 0.5, (1 + level) / 2])
    upper = tails[2] - min(slack * tails[0], level / 2)
    early, late = _quantiles(ages, weights, np.array([tails[0], upper]))
    low, middle, high = _quantiles(actual, weights, tails)
    cost = middle if math.isnan(cost) else min(max(cost, low), high)
    pointless = min(float(np.dot(weights, saving(best, never) < NEGLIGIBLE_SAVING)), 1.0)
    return [early, late, pointless, cost, low, high, 1 / float(weights @ weights)]


def _slack(records: Lifetimes) -> float:
    """On few failures, a free form leaves late ages open far more often than they are best.

    This correction is of the usual order for one end of an interval. Its size is set by the study
    in docs/uncertainty.md.
    """
    return min(5 / math.sqrt(records.count[records.failed].sum()), 1.5)


def _quantiles(values: Floats, weights: Floats, shares: Floats) -> Floats:
    order = np.argsort(values, kind="stable")
    places = np.searchsorted(weights[order].cumsum(), shares)
    return values[order[np.minimum(places, len(order) - 1)]]
