"""A fleet's pool of remanufactured spares, and what it costs (Wu, chapter 4)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from agerep import _arguments as check
from agerep._core.erlang import best_stock
from agerep._errors import InputError
from agerep._results import Result

_FLEET = check.Range(1e-9, 1e9, "above 0, and at most 1e9")


class Stocking(NamedTuple):
    """A stock level under one replacement policy."""

    cost_rate: float
    stock: int
    shortage: float
    in_process: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool(Result):
    """Each replaced unit is remanufactured into stock. If the shelf is empty, a new one is bought.

    Parameters
    ----------
    fleet_size : float
    new_cost, remanufacture_cost : float
        Of a replacement from each source.
    remanufacture_time : float
        Its mean, in the unit of age. Its distribution does not matter.
    failure_surcharge : float
        What a failure adds.
    ready_holding, process_holding : float
        The cost per unit of time of one spare on the shelf, and of one being remanufactured.
    failed_remanufacture_cost, failed_remanufacture_time : float, optional
        For a unit that came back failed, if they differ.
    """

    fleet_size: float
    new_cost: float
    remanufacture_cost: float
    remanufacture_time: float
    failure_surcharge: float
    ready_holding: float
    process_holding: float
    failed_remanufacture_cost: float | None = None
    failed_remanufacture_time: float | None = None

    def __post_init__(self) -> None:
        for name, value in self._fields().items():
            if value is not None or not name.startswith("failed_"):
                allowed = {"fleet_size": _FLEET, "new_cost": check.POSITIVE}
                self.__dict__[name] = check.scalar(
                    name, value, allowed.get(name, check.NON_NEGATIVE)
                )
        for what in ("cost", "time"):
            failed, usual = (
                getattr(self, f"{kind}remanufacture_{what}") for kind in ("failed_", "")
            )
            if failed is not None and failed < usual:
                raise InputError(
                    f"failed_remanufacture_{what} is {failed!r}: it must be at least "
                    f"remanufacture_{what}, {usual!r}"
                )

    def _stocking(self, length: float, failing: float, stock: int | None) -> Stocking:
        """Equation 4.55, at the given stock or the best."""
        cost, time = self.remanufacture_cost, self.remanufacture_time
        cost += failing * ((self.failed_remanufacture_cost or cost) - cost)
        time += failing * ((self.failed_remanufacture_time or time) - time)
        demand = self.fleet_size / length if length > 0 else math.inf
        if not demand * max(time, 1e-300) < 1e12:
            return Stocking(math.inf, 0, 1.0, 0.0)
        cost += (self.process_holding - self.ready_holding) * time
        levels = (0, math.inf) if stock is None else (stock, stock)
        premium = demand * (self.new_cost - cost)
        held, lost = best_stock(demand * time, self.ready_holding, premium, *levels)
        total = self.ready_holding * held + demand * (cost + self.failure_surcharge * failing)
        return Stocking(total + premium * lost, int(held), lost, demand * time * (1 - lost))
