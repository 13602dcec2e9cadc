"""Figures of lives and of age replacement."""

import math
from typing import TYPE_CHECKING

import numpy as np

from agerep import age
from agerep._costs import Costs, one_pair
from agerep._errors import InputError
from agerep._results import number
from agerep.age._problem import Problem
from agerep.age._replacement import solve
from agerep.lifetime import Distribution, Fit, kaplan_meier
from agerep.lifetime._combined import as_distribution
from agerep.lifetime._encoding import Steps
from agerep.lifetime._life import Life
from agerep.lifetime._records import Records, one_sample
from agerep.lifetime._turnbull import estimate_curve
from agerep.plot._axes import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    plain,
    plain_log_ticks,
    prepared,
    with_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 400


def _single(life: Life, costs: Costs, discount_rate: float) -> Problem:
    problem = Problem.checked(life, one_pair(costs), discount_rate, 1)
    if problem.batch:
        raise InputError(f"life is a batch of shape {problem.batch}: draw one at a time")
    return problem


def cost_curve(
    life: Life,
    costs: Costs,
    *,
    records: Records | None = None,
    discount_rate: float = 0,
    scale: str = "age",
    ax: "Axes | None" = None,
) -> "Axes":
    """The cost rate against the replacement age, and beside it that on the `records`' own curve."""
    policy = solve(problem := _single(life, costs, discount_rate))
    ax = prepared(ax, f"replace at ({scale})", f"cost per unit of {scale}")
    encoded, best = problem.life, float(policy.age)
    end = encoded.time.max() if isinstance(encoded, Steps) else encoded.ages_at(np.array([3.0]))[0]
    ages = np.linspace(0, min(end, 4 * best), 600)[1:]
    ax.plot(
        ages,
        problem.cost_rate(ages),
        color=BLUE,
        label="records"
        if isinstance(encoded, Steps)
        else "fitted life"
        if records is not None
        else "cost",
    )
    if records is not None:
        own = _single(records, costs, discount_rate)
        seen = ages[ages <= one_sample(records).time.max()]
        ax.plot(seen, own.cost_rate(seen), color=ORANGE, linewidth=1, label="records' own curve")
    never = float(policy.run_to_failure_cost_rate)
    ax.axhline(
        never,
        color=GREY,
        linestyle="--",
        label="run to failure" + " (at most)" * bool(policy.saving_is_upper_bound),
    )
    if best <= ages[-1]:
        low, high = policy.near_optimal_ages
        ax.axvspan(
            float(low),
            min(float(high), ages[-1]),
            color=GREEN,
            alpha=0.15,
            label="within 1% of the best",
        )
        ax.plot(best, policy.cost_rate, "o", color=BLUE, label=f"best: {number(best, 4)}")
    top = 1.7 * (never or float(np.min(problem.cost_rate(ages))))
    ax.set(xlim=(0, ages[-1]), ylim=(0, min(top, 6 * float(policy.cost_rate)) or top))
    return with_legend(ax)


def probability(
    records: Records,
    life: Distribution | Fit | None = None,
    *,
    level: float = 0.9,
    scale: str = "age",
    ax: "Axes | None" = None,
) -> "Axes":
    """The records on Weibull paper, with the Kaplan-Meier curve's bounds, and any fitted life.

    Records from inspections have no bounds.
    """
    ax, sample = prepared(ax, scale, "share failed (Weibull scale)"), one_sample(records)
    if sample._upper is None:
        curve = kaplan_meier(sample)
        ages, middle = curve.time, curve.survival - np.diff(curve.survival, prepend=1) / 2
        shown = (curve.failures > 0) & (ages > 0)
    else:
        steps = estimate_curve(sample, 1)
        ages, middle = steps.upper, steps.survival
        shown = (np.diff(middle, prepend=1) < 0) & (ages > 0) & (middle > 0)
    rows = np.flatnonzero(shown)
    if not len(rows):
        raise InputError("records hold no failure to draw")
    rows = rows[np.unique(np.geomspace(1, len(rows), 4 * _MOST_POINTS).round().astype(int) - 1)]
    ages, levels = ages[rows], -np.log(middle[rows])
    ax.plot(ages, levels, "o", color=ORANGE, markersize=4, label="records", zorder=3)
    if sample._upper is None:
        low, high = -np.log(np.clip(np.array(curve.bounds(ages, level)), 1e-9, 1 - 1e-12))
        kept = curve.survival[rows] > 0
        ax.fill_between(
            ages[kept],
            low[kept],
            high[kept],
            color=ORANGE,
            alpha=0.18,
            linewidth=0,
            label=f"{100 * level:g}% bounds",
        )
    span = np.geomspace(ages[0] / 1.3, ages[-1] * 1.3, 200)
    if life is not None:
        fitted = as_distribution(life, "life")
        ax.plot(span, fitted.cumulative_hazard(span), color=BLUE, label=plain(fitted, 50))
    ax.set(xlim=span[[0, -1]], yscale="log")
    plain_log_ticks(ax, "x")
    shares = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9, 0.999])
    ax.set_yticks(-np.log1p(-shares), [f"{100 * share:g}%" for share in shares])
    ax.set_yticks([], minor=True)
    ax.set_ylim(levels[0] / 3, levels[-1] * 2.5)
    return with_legend(ax)


def total_time_on_test(life: Life, *, ax: "Axes | None" = None) -> "Axes":
    """A bow above the diagonal shows wear-out."""
    ax, points = (
        prepared(ax, "share failed", "share of the time on test"),
        age.total_time_on_test(life),
    )
    ax.plot(points.failed, points.time_on_test, color=BLUE, label="this life")
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--", label="no ageing")
    ax.set(xlim=(0, 1), ylim=(0, 1.01))
    return with_legend(ax)


def age_against_ratio(
    life: Life,
    costs: Costs | None = None,
    *,
    discount_rate: float = 0,
    scale: str = "age",
    ax: "Axes | None" = None,
) -> "Axes":
    """How the best age moves with the cost of a failure. `costs` are marked."""
    unit = "" if scale == "age" else f" ({scale})"
    ax = prepared(ax, "cost of a failure, in planned replacements", f"best age{unit}")
    own = 10.0 if costs is None else float(one_pair(costs).failure / costs.preventive)
    ratios = np.geomspace(1.1, max(100, 3 * own), 300)
    problem = _single(life, Costs(preventive=1, failure=own), discount_rate)
    many = problem._replace(costs=Costs(preventive=1, failure=ratios), batch=ratios.shape)
    ages, cost, never, *_ = many.optimum()
    pays = np.asarray(cost < never * (1 - 5e-4))
    ax.plot(ratios, np.where(pays, ages, np.nan), color=BLUE, label="best age")
    if not pays.all():
        ax.axvspan(ratios[0], ratios[~pays].max(), color=GREY, alpha=0.15, label="run to failure")
    if costs is not None and (best := problem.optimum()[0]) < math.inf:
        ax.plot(own, best, "o", color=ORANGE, label="these costs")
    ax.set(xlim=ratios[[0, -1]], ylim=(0, 1.05 * np.max(np.asarray(ages)[pays], initial=0) or 1))
    plain_log_ticks(ax, "x")
    return with_legend(ax)
