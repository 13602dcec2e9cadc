"""Parts, and the machine that holds them."""

import numbers
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import Result, number
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import encode

_LONGEST_HORIZON = 10_000


@dataclass(frozen=True, eq=False, init=False)
class Part(Result):
    """One part of an assembly.

    Parameters
    ----------
    name : str
    cost : float
        Of replacing it while the machine is open.
    life : float or life
        A number is a hard limit. Anything else is a random life, and the part runs until it fails.
    age : float
    failed : bool
        Whether it has failed, so that it must be replaced now.
    """

    name: str
    cost: float
    life: Any
    age: float
    failed: bool
    _random: Tree | Steps | None = field(repr=False)

    def __init__(
        self, name: str, *, cost: float, life: Any, age: float = 0, failed: bool = False
    ) -> None:
        if not isinstance(name, str):
            raise InputError(f"name is {name!r}: it must be a string")
        of, random = f"of {name!r}", None
        if isinstance(life, numbers.Number | str) or getattr(life, "ndim", 1) == 0:
            life = check.scalar(f"the life {of}", life, check.POSITIVE_LIMIT)
        elif (random := encode(life, f"the life {of}")).shape:
            raise InputError(f"the life {of} is a batch of shape {random.shape}: give one")
        self.__dict__.update(
            name=name,
            cost=check.scalar(f"the cost {of}", cost, _COST),
            life=life,
            age=check.scalar(f"the age {of}", age, check.NON_NEGATIVE),
            failed=bool(check.flags(f"failed {of}", failed)),
            _random=random,
        )

    def __str__(self) -> str:
        life = f"life {self.life}" if self._random else f"limit {number(self.life)}"
        return f"{self.name}: cost {number(self.cost)}, age {number(self.age)}, {life}"


_COST = check.Range(0.0, 1e200, "a finite number, 0 or more")


def whole_nodes(span: ArrayLike, step: float) -> Any:
    """Rounded down, which is the safe side, but not for the last digit of a division."""
    return np.floor(np.minimum(np.divide(span, step), 1e9) + 1e-9)


@dataclass(frozen=True, eq=False, init=False)
class Assembly(Result):
    """A machine that is open now, at node 0, and must be kept running to node ``horizon − 1``.

    A part with r whole nodes left is replaced at or before node r, unless r is `horizon` or more. A
    random part that fails between two nodes is found at the later one, and forces a visit there.

    Parameters
    ----------
    parts : sequence of Part
    visit_cost : float
        Of opening the machine. Every cost includes the present visit.
    horizon : int
        The number of nodes.
    step : float
        The age between two nodes.
    """

    parts: tuple[Part, ...]
    visit_cost: float
    horizon: int
    step: float

    def __init__(
        self, parts: Iterable[Part], *, visit_cost: float, horizon: int, step: float = 1
    ) -> None:
        listed = tuple(parts) if np.iterable(parts) else ()
        if not listed or not all(isinstance(part, Part) for part in listed):
            raise InputError(f"parts is {parts!r:.60}: it must be a sequence of one or more Part")
        if check.whole_number("horizon", horizon, 1) > _LONGEST_HORIZON:
            raise InputError(
                f"horizon is {horizon}: at most {_LONGEST_HORIZON:,}; take longer steps"
            )
        step = check.scalar("step", step, check.POSITIVE)
        for name, count in Counter(part.name for part in listed).most_common(1):
            if count > 1:
                raise InputError(f"{count} parts are named {name!r}: each needs a name of its own")
        for part in listed:
            if part._random is None and whole_nodes(part.life, step) < 1:
                raise InputError(
                    f"the limit of {part.name!r}, {number(part.life)}, is shorter than one step, "
                    f"{number(step)}: take shorter steps"
                )
        price = check.scalar("visit_cost", visit_cost, _COST)
        self.__dict__.update(parts=listed, visit_cost=price, horizon=int(horizon), step=step)

    def __str__(self) -> str:
        step, price = number(self.step), number(self.visit_cost)
        head = f"{self.horizon} nodes, {step} apart; a visit costs {price}."
        return "\n".join([head, *(f"  {part}" for part in self.parts)])


def checked_assembly(assembly: Assembly) -> Assembly:
    """Check the `assembly` argument."""
    if not isinstance(assembly, Assembly):
        raise InputError(f"assembly is {assembly!r:.60}: it must be an Assembly")
    return assembly
