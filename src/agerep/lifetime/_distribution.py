"""What every lifetime distribution can do."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, run, spread
from agerep._core.distribution import Function, evaluate
from agerep._errors import InputError
from agerep._results import Result, number
from agerep._types import Floats, Seed, Shape, Values
from agerep.lifetime._encoding import Evidence, Node, Tree, plant


class Distribution(Result, ABC):
    """Base of the lifetime distributions.

    Parameters may be arrays, which makes a batch, and they broadcast with each method's argument.
    Everything is computed from the cumulative hazard, and so stays accurate in both tails.
    """

    #: What the records behind it can support, if it is an estimate.
    _evidence: Evidence | None = None

    @abstractmethod
    def _nodes(self) -> list[Node]:
        """The distribution as the kernels see it."""

    @classmethod
    def _unchecked(cls, **fields: Any) -> Self:
        """For estimates, which are NaN where a fit in a batch failed."""
        distribution = cls.__new__(cls)
        distribution.__dict__.update(fields)
        return distribution

    def _tree(self) -> Tree:
        tree = plant(self._nodes())
        return tree._replace(evidence=self._evidence) if self._evidence else tree

    def _resting_on(self, evidence: Evidence) -> Self:
        """A copy that remembers its records, so that a policy can warn of their limits."""
        twin = copy.copy(self)
        twin.__dict__["_evidence"] = evidence
        return twin

    def _evaluate(self, function: Function, name: str, x: Floats) -> Values:
        tree = self._tree()
        batch = common_shape(**{"parameters": tree.shape, name: x.shape})
        out = np.empty(math.prod(batch))
        run(evaluate, out.size, 1, tree.over(batch), function, spread(x, batch), out)
        tree.blank(out, batch)
        return out.reshape(batch) if batch else float(out[0])

    @property
    def batch_shape(self) -> Shape:
        """The shape that the parameters broadcast to; empty for one distribution."""
        return self._tree().shape

    def sf(self, t: ArrayLike) -> Values:
        """The probability of surviving to age `t`."""
        return self._evaluate(Function.SF, "t", check.array("t", t, check.NUMBER))

    def cdf(self, t: ArrayLike) -> Values:
        """The probability of failing before age `t`."""
        return self._evaluate(Function.CDF, "t", check.array("t", t, check.NUMBER))

    def pdf(self, t: ArrayLike) -> Values:
        """The density of failures at age `t`."""
        return self._evaluate(Function.PDF, "t", check.array("t", t, check.NUMBER))

    def hazard(self, t: ArrayLike) -> Values:
        """The failure rate of units that have reached age `t`."""
        return self._evaluate(Function.HAZARD, "t", check.array("t", t, check.NUMBER))

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """Minus the logarithm of `sf`."""
        return self._evaluate(Function.CUMULATIVE_HAZARD, "t", check.array("t", t, check.NUMBER))

    def ppf(self, q: ArrayLike) -> Values:
        """The age by which a share `q` has failed; ``ppf(0.1)`` is the B10 life."""
        return self._evaluate(Function.PPF, "q", check.array("q", q, check.PROBABILITY))

    def restricted_mean(self, t: ArrayLike) -> Values:
        """The mean time in service of a unit that is replaced at age `t`: the area under `sf`."""
        return self._evaluate(Function.RESTRICTED_MEAN, "t", check.array("t", t, check.LIMIT))

    def mean_residual_life(self, t: ArrayLike) -> Values:
        """The mean further life of a unit that has reached age `t`."""
        return self._evaluate(Function.RESIDUAL_MEAN, "t", check.array("t", t, check.LIMIT))

    def mean(self) -> Values:
        """The mean life, which is inf for a heavy enough tail."""
        return self.restricted_mean(math.inf)

    def rvs(self, size: int | Shape | None = None, *, rng: Seed = None) -> Values:
        """Random lifetimes. As in SciPy, `size` is the shape of the whole result."""
        own = self.batch_shape
        if size is None:
            size = own
        lengths = size if isinstance(size, tuple | list) else (size,)
        shape = tuple(check.whole_number("size", length, 0) for length in lengths)
        if common_shape(parameters=own, size=shape) != shape:
            raise InputError(f"size is {size!r}: it must end in the parameters' shape, {own}")
        levels = check.generator(rng).standard_exponential(shape)
        return self._evaluate(Function.AGE_AT, "size", np.asarray(levels))

    def to_dict(self) -> dict[str, Any]:
        """The family's name and its parameters."""
        return {"family": type(self).__name__.lower()} | super().to_dict()

    def __str__(self) -> str:
        listed = ", ".join(f"{name}={number(value)}" for name, value in self._fields().items())
        return f"{type(self).__name__}({listed})"
