"""The one adapter from anything that serves as a `life` to what the kernels take."""

from typing import TypeAlias

from agerep import _arguments as check
from agerep._errors import InputError
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._fit import Fit
from agerep.lifetime._kaplan_meier import KaplanMeier, steps_of
from agerep.lifetime._records import Records, as_lifetimes

Life: TypeAlias = Distribution | Fit | KaplanMeier | Records


def encode(life: Life, name: str = "life", workers: int = 1) -> Tree | Steps:
    """Encode a life. `name` is what error messages call it."""
    if isinstance(life, Distribution | Fit):
        return life._tree()
    if isinstance(life, KaplanMeier):
        steps = life._steps
    else:
        steps = steps_of(as_lifetimes(life, name), workers)
    reject_no_service(steps, name)
    return steps


def reject_no_service(steps: Steps, name: str) -> None:
    """A curve that is 0 just after age 0 has no cost rate."""
    if steps.time[:, 0].min() == 0:
        empty = (steps.time[:, 0] == 0) & ((steps.size == 1) | (steps.survival[:, 0] == 0))
        if empty.any():
            where = check.place(name, steps.shape, empty.argmax())
            raise InputError(f"{where} has no unit that lasts beyond age 0, so it has no cost rate")
