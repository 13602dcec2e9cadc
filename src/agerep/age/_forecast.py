"""What a fleet will need, period by period."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, run, shape_of, spread, spread_vectors
from agerep._core import forecast as kernel
from agerep._costs import Costs, costs_shape
from agerep._errors import InputError, warn
from agerep._results import Result, doubt, number, paragraph, table_lines
from agerep._types import Floats
from agerep.lifetime._encoding import Tree, either
from agerep.lifetime._life import Life, encode

_MOST_CYCLES = 1e6


@dataclass(frozen=True, eq=False)
class Forecast(Result):
    """Expected values for the whole fleet, one for each period along the last axis.

    Attributes
    ----------
    periods : array
        Their end times.
    failures, planned : array
        The number of each kind of replacement.
    cost : array
    warnings : tuple of str
    """

    periods: Floats
    failures: Floats
    planned: Floats
    cost: Floats
    warnings: tuple[str, ...]

    def _rows(self) -> list[list[str]]:
        columns = np.moveaxis(np.stack([self.failures, self.planned, self.cost]), -1, 0)
        rows = [["up to", "failures", "planned", "cost"]]
        rows += [
            [number(end), *(number(value, 4) for value in values)]
            for end, values in zip(self.periods, columns, strict=True)
        ]
        return rows

    def __str__(self) -> str:
        return paragraph(table_lines(self._rows()), self.warnings)


def forecast(
    life: Life,
    costs: Costs,
    *,
    age: ArrayLike,
    current_ages: ArrayLike,
    periods: ArrayLike,
    workers: int = 1,
) -> Forecast:
    """Expected failures, planned replacements and spending, from the renewal equation.

    Parameters
    ----------
    life, costs, workers
        As for `optimal_age`.
    age : float or array
        The replacement age; inf to run to failure. Units already that old are replaced at once.
    current_ages : array
        The age of each unit now in service, along the last axis. If each has its own life or
        `age`, give ``current_ages[:, None]`` and add up the batch.
    periods : array
        Rising end times, counted from now in the unit of age. A period includes its end.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import forecast
    >>> from agerep.lifetime import Weibull
    >>> life, costs = Weibull(2.5, 1000), Costs(preventive=1, failure=5)
    >>> print(forecast(life, costs, age=500, current_ages=[0, 100, 450, 600], periods=[250, 500]))
    up to  failures  planned   cost
    250      0.1871     1.96  2.896
    500      0.4799    2.517  4.916
    """
    encoded, limit = encode(life, workers=workers), check.values("age", age, check.POSITIVE_LIMIT)
    ages = np.atleast_1d(check.values("current_ages", current_ages, check.NON_NEGATIVE))
    ends = check.vector("periods", periods, check.POSITIVE)
    check.reject("periods", ends, np.diff(ends, prepend=0) <= 0, "the end times must rise")
    if ends[-1] / _MOST_CYCLES > np.min(limit):
        raise InputError("periods cover over a million times age: are they in the same unit?")
    batch = common_shape(
        life=encoded.shape,
        costs=costs_shape(costs),
        age=shape_of(limit),
        current_ages=ages.shape[:-1],
    )
    out = np.empty((2, math.prod(batch), len(ends)))
    operands = either(encoded, batch), spread(limit, batch), spread_vectors(ages, batch)
    run(kernel.forecast, out.shape[1], workers, *operands, ends, out)
    if not np.isfinite(out).all():
        raise InputError("periods cover too many lives to count: are they in the same unit?")
    encoded.blank(out.transpose(0, 2, 1), batch)
    failures, planned = np.maximum(np.diff(out, prepend=0), 0).reshape(2, *batch, -1)
    cost = np.expand_dims(costs.failure, -1) * failures
    cost += np.expand_dims(costs.preventive, -1) * planned

    warnings: tuple[str, ...] = ()
    if evidence := encoded.evidence:
        # No unit outlives a curve that has fallen to 0, unless it is that old already.
        open_ended = evidence.cut_off | isinstance(encoded, Tree)
        reached = np.minimum(ages.max(axis=-1) + ends[-1] * open_ended, limit)
        warnings = evidence.doubts + doubt(
            reached > evidence.oldest,
            "Units will outlive the oldest record, and the records say nothing of those ages.",
        )
        warn(warnings)
    return Forecast(ends, failures, planned, cost, warnings)
