"""Figures in two usage scales."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from agerep._costs import Costs, one_pair
from agerep.multiscale import optimal_rectangle, rectangle_costs
from agerep.multiscale._region_cost import as_region
from agerep.multiscale._usage import checked_usage
from agerep.plot._axes import COLOURS, GREY, RED, plain, prepared, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def regions(
    x: ArrayLike,
    y: ArrayLike,
    policies: Mapping[str, Any] | None = None,
    *,
    failed: ArrayLike | None = None,
    scales: tuple[str, str] = ("x", "y"),
    ax: "Axes | None" = None,
) -> "Axes":
    """The records, and the boundary of each named region or policy."""
    (points, seen), ax = checked_usage((x, y), failed), prepared(ax, *scales)
    many, top = len(points) > 2000, 1.08 * points.max(axis=0)
    for rows, marker, colour, label in (
        (~seen, ".", GREY, "running"),
        (seen, "x", "black", "failed"),
    ):
        if rows.any():
            ax.plot(
                *points[rows].T,
                marker,
                color=colour,
                markersize=4,
                alpha=0.6,
                label=label,
                rasterized=many,
            )
    angles = np.linspace(0, np.pi / 2, 2000)
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) * top
    for i, (name, policy) in enumerate((policies or {}).items()):
        edge = rays / np.maximum(as_region(policy, repr(name))._used(rays), 1e-3)[:, None]
        ax.plot(*edge.T, color=COLOURS[i % len(COLOURS)], label=plain(name))
    ax.set(xlim=(0, top[0]), ylim=(0, top[1]))
    return with_legend(ax)


def cost_surface(
    x: ArrayLike,
    y: ArrayLike,
    costs: Costs,
    *,
    scales: tuple[str, str] = ("x", "y"),
    ax: "Axes | None" = None,
) -> "Axes":
    """The cost of every pair of limits, over that of the best pair, from failures alone."""
    points, _ = checked_usage((x, y), None)
    ax = prepared(ax, f"limit in {scales[0]}", f"limit in {scales[1]}")
    s, t = (np.linspace(0, 1.08 * top, 201)[1:] for top in points.max(axis=0))
    best = optimal_rectangle(x, y, one_pair(costs))
    excess = 100 * (rectangle_costs(x, y, costs, s, t).T / best.cost_rate - 1)
    levels = [0, 5, 10, 20, 40, 80, 160]
    shades = ["#08519c", "#3182bd", "#6baed6", "#9ecae1", "#c6dbef", "#e3eef9", "#ffffff"]
    filled = ax.contourf(s, t, np.maximum(excess, 1e-9), levels, colors=shades, extend="max")
    ax.figure.colorbar(filled, ax=ax, label="cost over the best, %")
    ax.plot(*np.minimum(np.array(best.limits), [s[-1], t[-1]]), "o", color=RED, label="best limits")
    return with_legend(ax)
