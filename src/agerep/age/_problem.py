"""An age replacement problem, checked and lined up for the kernels."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, gather, run, shape_of, spread
from agerep._core import age_curve, age_distribution
from agerep._costs import Costs, costs_shape, spread_costs
from agerep._types import Floats, Shape, Values
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import Life, encode


class Problem(NamedTuple):
    """A batch of lives, costs and discount rates."""

    life: Tree | Steps
    costs: Costs
    discount: Values
    batch: Shape
    workers: int

    @classmethod
    def checked(cls, life: Life, costs: Costs, discount_rate: ArrayLike, workers: int) -> Self:
        """From a public function's arguments."""
        encoded = encode(life, workers=workers)
        discount = check.values("discount_rate", discount_rate, check.NON_NEGATIVE)
        batch = common_shape(
            life=encoded.shape, costs=costs_shape(costs), discount_rate=shape_of(discount)
        )
        return cls(encoded, costs, discount, batch, workers)

    def member(self, row: int) -> "Problem":
        """One row of the batch."""
        if not self.batch:
            return self
        index = tuple(map(int, np.unravel_index(row, self.batch)))
        preventive, failure, discount = (
            float(np.broadcast_to(value, self.batch)[index])
            for value in (self.costs.preventive, self.costs.failure, self.discount)
        )
        costs = Costs(preventive=preventive, failure=failure)
        return Problem(self.life.member(index), costs, discount, (), 1)

    def _terms(self, batch: Shape) -> tuple[Floats, Floats, Floats]:
        return *spread_costs(self.costs, batch), spread(self.discount, batch)

    def optimum(self) -> list[Values]:
        """Age, cost rate, run-to-failure cost rate, failure probability and cycle length."""
        life, batch, rows = self.life, self.batch, math.prod(self.batch)
        terms, out = self._terms(batch), np.empty((5, rows))
        if isinstance(life, Tree):
            run(age_distribution.optimal_age, rows, self.workers, life.over(batch), *terms, out)
        else:
            run(age_curve.optimal_age, rows, self.workers, life.over(batch), *terms, out)
        life.blank(out, batch)
        return gather(out, batch)

    def near_optimal(self, within: float) -> tuple[Values, Values]:
        """The ends of the stretch around the best age that costs at most `within` more."""
        life, batch, rows = self.life, self.batch, math.prod(self.batch)
        out = np.empty((2, rows))
        rest = (*self._terms(batch), within, out)
        if isinstance(life, Tree):
            run(age_distribution.near_optimal, rows, self.workers, life.over(batch), *rest)
        else:
            run(age_curve.near_optimal, rows, self.workers, life.over(batch), *rest)
        life.blank(out, batch)
        low, high = gather(out, batch)
        return low, high

    def cost_rate(self, ages: Values) -> Values:
        """The cost rate at ages that broadcast with the batch."""
        life, batch = self.life, common_shape(problem=self.batch, ages=shape_of(ages))
        out = np.empty(math.prod(batch))
        operands = *self._terms(batch), spread(ages, batch)
        if isinstance(life, Tree):
            lives = life.over(batch)
            run(age_distribution.cost_rate, out.size, self.workers, lives, *operands, out)
            life.blank(out, batch)
        else:
            # The kernel tabulates a curve once for each run of rows that use it.
            time, survival, size, rows = life.over(batch)
            order = np.argsort(rows, kind="stable") if rows.size > 1 else slice(None)
            p, f, d, a = (x[order] if x.size > 1 else x for x in operands)
            curves = time, survival, size, rows[order]
            run(age_curve.cost_rate, out.size, self.workers, curves, p, f, d, a, out)
            out[order] = out.copy()
        return out.reshape(batch) if batch else float(out[0])
