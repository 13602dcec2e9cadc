"""Figures of units in service: repairs, shop visits, and learning the age."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from agerep import repairable
from agerep.adaptive import Campaigns
from agerep.opportunistic import Decision, Schedule
from agerep.plot._axes import BLUE, COLOURS, GREY, ORANGE, plain, prepared, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mean_cumulative(
    repairs: repairable.Repairs,
    law: repairable.PowerLaw | None = None,
    *,
    level: float = 0.95,
    scale: str = "age",
    ax: "Axes | None" = None,
) -> "Axes":
    """The mean number of repairs by each age, with its bounds, and any fitted power law."""
    ax, curve = prepared(ax, scale, "mean repairs so far"), repairable.mean_cumulative(repairs)
    ages = np.append(0, curve.ages[::-1][:: 1 + len(curve.ages) // 2000][::-1])
    ax.step(ages, curve(ages), where="post", color=ORANGE, label="records")
    low, high = curve.bounds(ages, level)
    ax.fill_between(
        ages,
        low,
        high,
        step="post",
        color=ORANGE,
        alpha=0.18,
        linewidth=0,
        label=f"{100 * level:g}% bounds",
    )
    if law is not None:
        ages = np.linspace(0, ages[-1], 200)
        ax.plot(ages, law(ages), color=BLUE, label="power law")
    ax.set(xlim=(0, ages[-1]), ylim=(0, None))
    return with_legend(ax)


def visits(plan: Schedule | Decision, *, ax: "Axes | None" = None) -> "Axes":
    """A schedule's replacements, or after a decision, the chance of a visit at each node."""
    from matplotlib.ticker import MaxNLocator

    if isinstance(plan, Decision):
        ax = prepared(ax, "node", "chance of a visit")
        chances = np.ones(1) if plan.visit_probabilities is None else plan.visit_probabilities
        ax.bar(range(len(chances)), chances, color=BLUE)
        ax.set_ylim(0, 1)
    else:
        ax, names = prepared(ax, "node", ""), list(plan.replacements)
        for node in plan.visits:
            ax.axvline(node, color=GREY, linewidth=1, alpha=0.5)
        for row, nodes in enumerate(plan.replacements.values()):
            ax.plot(nodes, [row] * len(nodes), "s", color=BLUE, markersize=min(7, 200 / len(names)))
        ax.set_yticks(
            range(len(names)),
            [plain(name, 24) for name in names],
            fontsize=min(10, 230 / len(names)),
        )
        ax.set_ylim(len(names) - 0.5, -0.5)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def regret(campaigns: Campaigns | Iterable[Campaigns], *, ax: "Axes | None" = None) -> "Axes":
    """Each procedure's mean regret as its units add up."""
    ax = prepared(ax, "units since the pilot", "cost over the best age's so far, %")
    for i, own in enumerate([campaigns] if isinstance(campaigns, Campaigns) else campaigns):
        units = np.arange(1, len(own.regret_curve) + 1)
        ax.plot(units, 100 * own.regret_curve, color=COLOURS[i % len(COLOURS)], label=own.method)
    ax.set(xlim=(0, None), ylim=(0, None))
    return with_legend(ax)
