"""The one adapter from anything that serves as a `life` to what the kernels take."""

from typing import Any, Protocol, TypeAlias, cast

from agerep import _arguments as check
from agerep._errors import InputError
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._encoding import Steps, Tree
from agerep.lifetime._fit import Fit
from agerep.lifetime._kaplan_meier import steps_of
from agerep.lifetime._records import Records, as_lifetimes
from agerep.lifetime._scipy import discrete_steps, from_scipy, is_discrete, is_scipy
from agerep.lifetime._step_curve import StepCurve
from agerep.lifetime._turnbull import Turnbull, estimate_curve


class FromScipy(Protocol):
    """Any of SciPy's distributions."""

    @property
    def cdf(self) -> Any:
        """Its distribution function."""


Life: TypeAlias = Distribution | Fit | StepCurve | Turnbull | Records | FromScipy
_WANTED = (
    "a distribution, one Fit, a regression's .given(covariates), a frozen SciPy distribution, "
    "Lifetimes or an array of failure times"
)


def encode(life: Life, name: str = "life", workers: int = 1) -> Tree | Steps:
    """Encode a life. `name` is what error messages call it."""
    if isinstance(life, Distribution | Fit):
        return life._tree()
    if isinstance(life, StepCurve | Turnbull):
        steps = life._steps
    elif not is_scipy(life):
        records = as_lifetimes(cast(Records, life), name, _WANTED)
        exact = records._upper is None
        steps = steps_of(records, workers) if exact else estimate_curve(records, workers)._steps
    elif is_discrete(life):
        steps = discrete_steps(life, name)
    else:
        return from_scipy(life, name=name)._tree()
    reject_no_service(steps, name)
    return steps


def reject_no_service(steps: Steps, name: str) -> None:
    """A curve that is 0 just after age 0 has no cost rate."""
    if not check.all_positive(steps.time[:, 0]):
        empty = (steps.time[:, 0] == 0) & ((steps.size == 1) | (steps.survival[:, 0] == 0))
        if empty.any():
            where = check.place(name, steps.shape, empty.argmax())
            raise InputError(f"{where} has no unit that lasts beyond age 0, so it has no cost rate")
