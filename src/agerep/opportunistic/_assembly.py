"""Parts, and the machine that holds them."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import Result, doubt, number
from agerep.lifetime import Distribution, Fit
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._life import encode

_LONGEST_HORIZON = 10_000
#: Beyond this many steps, an age has too few digits left to count one more.
_MOST_STEPS = 1e9
_COST = check.Range(0.0, 1e200, "a number from 0 to 1e200")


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
        elif isinstance(life, list | tuple) or hasattr(life, "__array__"):
            life = check.sample(f"the life {of}", life)
        if (broken := check.flags(f"failed {of}", failed)).ndim:
            raise InputError(f"failed {of} is {failed!r:.60}: it must be True or False")
        self.__dict__.update(
            name=name,
            cost=check.scalar(f"the cost {of}", cost, _COST),
            life=life,
            age=check.scalar(f"the age {of}", age, check.NON_NEGATIVE),
            failed=bool(broken),
            _random=random,
        )

    def __str__(self) -> str:
        life = self.life.distribution if isinstance(self.life, Fit) else self.life
        if self._random is None:
            words = f"limit {number(self.life)}"
        elif isinstance(life, Distribution):
            words = f"life {life}"
        else:
            words = f"mean life {number(self._random.mean())}"
        state = "failed" if self.failed else f"age {number(self.age)}"
        return f"{self.name}: cost {number(self.cost)}, {state}, {words}"

    def _doubts(self, span: float) -> tuple[str, ...]:
        """What the records behind its life cannot support, over this much more age."""
        if self._random is None or (evidence := self._random.evidence) is None:
            return ()
        last, working = number(evidence.oldest), not self.failed
        cut_off = evidence.cut_off and self.age * working + span >= evidence.oldest
        doubts = evidence.doubts + (
            doubt(
                cut_off,
                f"Units were still running when the records ended, at age {last}. All are taken to "
                "fail there, which overstates the costs: fit a distribution instead.",
            )
            or doubt(
                working and self.age >= evidence.oldest,
                f"It has outlived the oldest record, {last}, and they say nothing of its age.",
            )
        )
        return tuple(f"{self.name}: {text}" for text in doubts)


def whole_nodes(span: ArrayLike, step: float) -> Any:
    """Rounded down, which is the safe side, but not for the last digit of a division."""
    with np.errstate(over="ignore"):
        return np.floor(np.divide(span, step) + 1e-9)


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
            if not math.isfinite(part.age + (int(horizon) + 1) * step):
                raise InputError(f"step is {step!r}: the ages overflow, so use a larger unit")
            if part._random is not None and part.age > _MOST_STEPS * step:
                raise InputError(
                    f"the age of {part.name!r}, {number(part.age)}, is over a billion steps of "
                    f"{number(step)}: are they in the same unit?"
                )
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

    def _doubts(self) -> tuple[str, ...]:
        span = (self.horizon - 1) * self.step
        return tuple(text for part in self.parts for text in part._doubts(span))


def checked_assembly(assembly: Assembly) -> Assembly:
    """Check the `assembly` argument."""
    if not isinstance(assembly, Assembly):
        raise InputError(f"assembly is {assembly!r:.60}: it must be an Assembly")
    return assembly
