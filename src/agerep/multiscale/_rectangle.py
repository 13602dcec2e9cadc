"""A limit in each scale, whichever comes first, from failures alone (Frickenstein, chapter VI)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, gather, run, source_rows
from agerep._core import rectangle_search, rectangle_surface
from agerep._costs import Costs, costs_shape, spread_costs
from agerep._results import Result, cost_lines, paragraph, percent, representable, saving
from agerep._types import Floats, Indices, Shape, Values
from agerep.multiscale._regions import Rectangle, whichever_first

#: In the order of `Per` in _core/plane.pxd.
PER = ("either", "x", "y")


@dataclass(frozen=True, eq=False)
class RectanglePolicy(Result):
    """Replace at failure, or when either scale reaches its limit.

    Attributes
    ----------
    limits : tuple
        The limit in x and the limit in y; both inf if it never pays to replace early.
    cost_rate, run_to_failure_cost_rate : float or array
        Per unit of x, or of y if `per` is "y".
    saving, failure_probability
        As in `agerep.age.AgePolicy`.
    """

    limits: tuple[Values, Values]
    cost_rate: Values
    run_to_failure_cost_rate: Values
    saving: Values
    failure_probability: Values
    per: str

    def region(self) -> Rectangle:
        """The limits as a region."""
        return Rectangle(*self.limits)

    def _lines(self, x: str = "in x", y: str = "in y", per: str = "unit of x") -> list[str]:
        """The policy in words, with names for the scales."""
        return [
            whichever_first(self.limits, (x, y)),
            *cost_lines(self.cost_rate, self.run_to_failure_cost_rate, self.saving, False, per),
            f"{percent(self.failure_probability)} of these units would have failed first.",
        ]

    def __str__(self) -> str:
        return paragraph(self._lines(per="unit of y" if self.per == "y" else "unit of x"))


def optimal_rectangle(
    x: ArrayLike, y: ArrayLike, costs: Costs, *, per: str = "either", workers: int = 1
) -> RectanglePolicy:
    """The cheapest pair of limits: the exact minimum of `rectangle_costs`.

    Of equally cheap pairs it gives the one with fewest failures, and then the widest.

    Parameters
    ----------
    x, y : array
        Each unit's age at failure, in the two scales.
    costs : Costs
    per : {"either", "x", "y"}
        The time in use that the cost is divided by: E[U] in x, E[V] in y, or by default the
        greater of the two, as `rectangle_costs` explains.
    workers : int
        Threads for a batch; -1 for all.

    Examples
    --------
    >>> from agerep import Costs, datasets
    >>> from agerep.multiscale import optimal_rectangle
    >>> engines = datasets.load("jet_engines")
    >>> optimal_rectangle(engines["hours"], engines["landings"], Costs.from_ratio(1)).limits
    (4932.0, 2426.0)
    """
    records, batch = _lined_up(x, y, costs)
    basis = PER.index(check.choice("per", per, PER))
    out = np.empty((5, math.prod(batch)))
    prices = spread_costs(costs, batch)
    run(rectangle_search.optimal_rectangle, out.shape[1], workers, records, prices, basis, out)
    x_limit, y_limit, cost, run_to_failure, failing = gather(out, batch)
    representable(cost)
    saved = saving(cost, run_to_failure)
    return RectanglePolicy((x_limit, y_limit), cost, run_to_failure, saved, failing, per)


def rectangle_costs(
    x: ArrayLike,
    y: ArrayLike,
    costs: Costs,
    x_limits: ArrayLike,
    y_limits: ArrayLike,
    *,
    per: str = "either",
    workers: int = 1,
) -> Floats:
    """The cost rate, per unit of x, of every pair of limits.

    Each unit is taken to age along the straight line to its failure, and to leave service at
    (U, V). The cost rate is E[cost] / max(E[U], E[V]/b), where b = E[y]/E[x] converts y to x
    (Frickenstein, equation 6.15).

    Parameters
    ----------
    x, y, costs, per, workers
        As for `optimal_rectangle`.
    x_limits, y_limits : array
        In any order; inf for no limit.

    Returns
    -------
    array
        Of shape ``(len(x_limits), len(y_limits))``, after any batch axes.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.multiscale import rectangle_costs
    >>> rectangle_costs([10, 20], [20, 10], Costs(preventive=1, failure=3), [10, 30], [10, 30])
    array([[0.13333333, 0.08      ],
           [0.08      , 0.2       ]])
    """
    records, batch = _lined_up(x, y, costs)
    basis = PER.index(check.choice("per", per, PER))
    s = check.vector("x_limits", x_limits, check.LIMIT)
    t = check.vector("y_limits", y_limits, check.LIMIT)
    out = np.empty((math.prod(batch), len(s), len(t)))
    prices = spread_costs(costs, batch)
    operands = records, prices, basis, s, t, out
    run(rectangle_surface.rectangle_costs, len(out) * len(s), workers, *operands)
    return out.reshape(*batch, len(s), len(t))


def _lined_up(
    x: ArrayLike, y: ArrayLike, costs: Costs
) -> tuple[tuple[Floats, Floats, Indices], Shape]:
    scales = {"x": check.sample("x", x), "y": check.sample("y", y)}
    check.same_length("y", scales["y"].shape, "x", scales["x"].shape)
    for name, scale in scales.items():
        largest = np.asarray(scale.max(axis=-1))
        check.reject(f"the largest {name}", largest, largest == 0, "some unit must have used it")
    own = common_shape(x=scales["x"].shape[:-1], y=scales["y"].shape[:-1])
    batch = common_shape(records=own, costs=costs_shape(costs))
    n = scales["x"].shape[-1]
    dearest = float(np.maximum(costs.preventive, costs.failure).max())
    representable(2 * n * dearest / float(scales["x"].max(axis=-1).min()))
    first, second = (
        np.ascontiguousarray(np.broadcast_to(scale, (*own, n)).reshape(-1, n))
        for scale in scales.values()
    )
    return (first, second, source_rows(own, batch)), batch
