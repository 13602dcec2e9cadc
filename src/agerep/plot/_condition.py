"""Figures of replacement on condition."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._errors import InputError
from agerep.condition import Assessment, ConditionPolicy, HazardModel, compare_monitoring
from agerep.condition._monitoring import periodic_costs
from agerep.condition._policy import markov_solver_for
from agerep.plot._axes import BLUE, GREEN, GREY, RED, prepared, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def decision_chart(
    policy: ConditionPolicy,
    units: Assessment | None = None,
    *,
    scale: str = "age",
    ax: "Axes | None" = None,
) -> "Axes":
    """Where in age and state to replace, with any running units."""
    if policy.windows is None:
        raise InputError("policy is a batch: draw one at a time")
    ax, typical = prepared(ax, scale, "state"), float(policy.cycle_length)
    edges = [age for own in policy.windows for window in own for age in window if age < 4 * typical]
    end = 1.15 * max([1.5 * typical, *edges, *(units.age if units else ())])
    for state, windows in enumerate(policy.windows):
        ax.barh(state, end, color="#cfe9df", label=None if state else "keep")
        for start, stop in windows:
            ax.barh(state, min(stop, end) - start, left=start, color="#f0b48f")
    ax.barh(0, 0, color="#f0b48f", label="replace")
    if units and units.units:
        ax.plot(units.age, units.state, "o", color="black", markersize=4, label="running units")
    ax.set(xlim=(0, end), yticks=range(0, len(policy.windows), 1 + len(policy.windows) // 15))
    ax.grid(False)
    return with_legend(ax)


def monitoring_regions(
    model: HazardModel,
    costs: Costs,
    *,
    intervals: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Which way to watch a unit is cheapest, by what each way costs (Wu, figure 2-3)."""
    ax, solver = (
        prepared(ax, "cost of one inspection", "cost rate of continuous monitoring"),
        markov_solver_for(model),
    )
    gaps = solver.never.length * np.geomspace(0.005, 3, 50)
    gaps = gaps if intervals is None else check.vector("intervals", intervals, check.POSITIVE)
    free = compare_monitoring(
        model, costs, inspection_cost=0, continuous_cost_rate=0, intervals=gaps
    )
    blind, watched = free.cost_rates["none"], free.cost_rates["continuous"]
    even = free.break_even_inspection_cost or 0.0
    prices = np.union1d(np.linspace(0, 1.4 * even or float(costs.preventive), 300), even)
    bare = np.array(list(map(periodic_costs(solver, costs), gaps.tolist())))
    edge = (
        np.minimum((bare + prices[:, None] / gaps).min(axis=1, initial=math.inf), blind) - watched
    )
    top = 1.4 * edge.max() if edge.max() > 1e-6 * blind else blind
    ax.fill_between(prices, 0, edge, color=BLUE, alpha=0.3, linewidth=0, label="continuous")
    for rows, colour, label in (
        (prices <= even, GREEN, "inspections"),
        (prices >= even, GREY, "none"),
    ):
        ax.fill_between(
            prices[rows], edge[rows], top, color=colour, alpha=0.3, linewidth=0, label=label
        )
    ax.plot(prices, edge, color=RED, linewidth=1)
    ax.set(xlim=(0, prices[-1]), ylim=(0, top))
    return with_legend(ax)
