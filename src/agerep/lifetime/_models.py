"""The families that can be fitted, and how their parameters map to the kernels' variables."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, shape_of
from agerep._core.life import Kind
from agerep._core.likelihood import Form
from agerep._errors import InputError
from agerep._types import Floats, Values
from agerep.lifetime._combined import Mixture
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Weibull


class Link(NamedTuple):
    """Between a parameter and its variable, which has no bounds."""

    allowed: check.Range
    to_variable: Callable[[Values], Values]
    to_parameter: Callable[[Floats], Floats]
    #: The parameter's derivative in the variable, from the parameter.
    slope: Callable[[Floats], Floats]


_LOG = Link(check.POSITIVE, np.log, np.exp, np.positive)
_SAME = Link(check.Range(-700.0, 700.0, "from -700 to 700"), np.positive, np.positive, np.ones_like)
_ODDS = Link(
    check.LEVEL, lambda p: np.log(p / (1 - p)), lambda x: 1 / (1 + np.exp(-x)), lambda p: p - p * p
)


class Family(NamedTuple):
    """A family's parameters in their public order, each with its variable's place and its link."""

    name: str
    kind: Kind
    build: Callable[..., Distribution]
    parameters: dict[str, tuple[int, Link]]
    #: Each variable's value, or NaN if it is to be estimated.
    preset: tuple[float, ...] = (math.nan, math.nan)
    form: Form = Form.PLAIN

    def __reduce__(self) -> tuple[object, ...]:
        return family_named, (self.name,)

    def held(self, fixed: Mapping[str, ArrayLike] | None) -> Floats:
        """[..., variable]: `preset`, with the caller's fixed parameters."""
        if fixed is None:
            return np.array(self.preset)
        if not isinstance(fixed, Mapping):
            raise InputError(f"fixed is {fixed!r:.60}: it must be a dict such as {{'shape': 3}}")
        variables: list[Values] = list(self.preset)
        for name, value in fixed.items():
            place, link = self.parameters[check.choice("a key of fixed", name, self.parameters)]
            variables[place] = link.to_variable(check.values(f"fixed {name}", value, link.allowed))
        common_shape(**{f"fixed {n}": shape_of(variables[self.parameters[n][0]]) for n in fixed})
        return np.stack(np.broadcast_arrays(*variables), axis=-1)

    def values(self, x: Floats) -> dict[str, Floats]:
        """The parameters for variables [..., variable]."""
        return {n: link.to_parameter(x[..., place]) for n, (place, link) in self.parameters.items()}

    def distribution(self, values: Mapping[str, Values]) -> Distribution:
        """The distribution with these parameters."""
        return self.build(**{n: v if shape_of(v) else float(v) for n, v in values.items()})

    def covariance(self, values: Mapping[str, Floats], of_variables: Floats) -> Floats:
        """The parameters' covariance, from the variables'."""
        places = [place for place, _ in self.parameters.values()]
        slopes = np.empty((*of_variables.shape[:-2], len(places)))
        for i, (name, (_, link)) in enumerate(self.parameters.items()):
            slopes[..., i] = link.slope(values[name])
        with np.errstate(over="ignore"):
            rows = of_variables.take(places, -2).take(places, -1) * slopes[..., :, None]
            return rows * slopes[..., None, :]


def _two_weibulls(
    weight: Values, shape1: Values, scale1: Values, shape2: Values, scale2: Values
) -> Mixture:
    first = Weibull._unchecked(shape=shape1, scale=scale1)
    second = Weibull._unchecked(shape=shape2, scale=scale2)
    return Mixture._unchecked(
        components=(first, second), weights=np.stack([weight, 1 - weight], -1)
    )


_BOTH = {"shape": (0, _LOG), "scale": (1, _LOG)}
_TWO_OF_EACH = {"shape1": (0, _LOG), "scale1": (1, _LOG), "shape2": (2, _LOG), "scale2": (3, _LOG)}
WEIBULL = Family("weibull", Kind.WEIBULL, Weibull._unchecked, _BOTH)
SINGLE_FAMILIES = {
    family.name: family
    for family in (
        WEIBULL,
        Family(
            "exponential", Kind.WEIBULL, Exponential._unchecked, {"scale": (1, _LOG)}, (0, math.nan)
        ),
        Family(
            "lognormal",
            Kind.LOGNORMAL,
            Lognormal._unchecked,
            {"mu": (1, _SAME), "sigma": (0, _LOG)},
        ),
        Family("gamma", Kind.GAMMA, Gamma._unchecked, _BOTH),
        Family("loglogistic", Kind.LOGLOGISTIC, LogLogistic._unchecked, _BOTH),
        Family("gompertz", Kind.GOMPERTZ, Gompertz._unchecked, _BOTH),
    )
}
FAMILIES = SINGLE_FAMILIES | {
    "weibull-mixture": Family(
        "weibull-mixture",
        Kind.WEIBULL,
        _two_weibulls,
        {"weight": (4, _ODDS)} | _TWO_OF_EACH,
        (math.nan,) * 5,
        Form.TWO_PARTS,
    )
}


def family_named(name: object, options: Mapping[str, Family] = FAMILIES) -> Family:
    """Case, hyphens and underscores make no difference."""
    if isinstance(name, str) and name not in options:
        bare = "".join(filter(str.isalpha, name.lower()))
        name = next((known for known in options if known.replace("-", "") == bare), name)
    return options[check.choice("family", name, options)]
