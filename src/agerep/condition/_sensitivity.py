"""Which uncertain parameter matters most to the optimal cost (Wu, section 3.5.2)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from agerep import _arguments as check
from agerep._batch import run
from agerep._costs import Costs, one_pair
from agerep._errors import InputError
from agerep._results import Result, number, paragraph
from agerep._types import Floats, Seed
from agerep.condition._model import HazardModel
from agerep.condition._policy import optimal_continuous, optimal_periodic


@dataclass(frozen=True, eq=False)
class Sensitivity(Result):
    """Sobol' indices of the optimal cost rate.

    Attributes
    ----------
    first_order, total_order : dict
        The share of its variance that each parameter explains alone, and with all its interactions.
    mean, standard_deviation : float
        Of the optimal cost rate.
    """

    first_order: dict[str, float]
    total_order: dict[str, float]
    mean: float
    standard_deviation: float

    def __str__(self) -> str:
        lines = [f"Optimal cost rate {number(self.mean)} ± {number(self.standard_deviation, 3)}."]
        for name in sorted(self.total_order, key=lambda name: -self.total_order[name]):
            alone, total = self.first_order[name], self.total_order[name]
            lines.append(f"  {name}: {alone:.2f} of the variance alone, {total:.2f} in all")
        return paragraph(lines)


def sensitivity(
    build: Callable[..., HazardModel],
    costs: Costs,
    parameters: Mapping[str, Any],
    *,
    interval: float | None = None,
    samples: int = 256,
    rng: Seed = None,
    workers: int = 1,
) -> Sensitivity:
    """Share out the variance of the optimal cost among independent parameters.

    Parameters
    ----------
    build : function
        Makes a model from the parameters, which it gets by keyword.
    costs : Costs
    parameters : dict
        Each one's distribution: anything with a `ppf`. Cut it off where `build` would refuse it.
    interval : float, optional
        For `optimal_periodic`. By default the state is watched all the time.
    samples : int
        Rounded up to a power of 2. It solves this many models for each parameter, and twice more.
    rng, workers
        As for `agerep.age.uncertainty`.
    """
    from scipy.stats import sobol_indices

    if not callable(build):
        raise InputError(f"build is {build!r:.60}: it must be a function that makes a HazardModel")
    if not (isinstance(parameters, Mapping) and parameters):
        raise InputError("parameters must be a dict of name to distribution")
    for name, distribution in parameters.items():
        if not hasattr(distribution, "ppf"):
            raise InputError(f"parameters[{name!r}] is {distribution!r:.60}: it has no ppf")
    size = 1 << (check.whole_number("samples", samples, 2) - 1).bit_length()
    one_pair(costs)
    seen: list[Floats] = []

    def solve(points: Floats) -> Floats:
        out = np.empty(points.shape[1])

        def fill(start: int, stop: int) -> None:
            for i in range(start, stop):
                model = build(**dict(zip(parameters, points[:, i].tolist(), strict=True)))
                if interval is None:
                    out[i] = optimal_continuous(model, costs).cost_rate
                else:
                    out[i] = optimal_periodic(model, costs, interval=interval).cost_rate

        run(fill, len(out), workers)
        seen.append(out.copy())
        # Scaled, since its square may not be a float; twice, since SciPy fails on one output.
        return np.stack([out / seen[0].max()] * 2)

    dists = list(parameters.values())
    found = sobol_indices(func=solve, n=size, dists=dists, rng=check.generator(rng))
    first, total = (
        dict(zip(parameters, np.reshape(indices, (2, -1))[0].tolist(), strict=True))
        for indices in (found.first_order, found.total_order)
    )
    largest = float(seen[0].max())
    independent = np.array(seen[:2]) / largest
    mean, spread = largest * float(independent.mean()), largest * float(independent.std())
    return Sensitivity(first, total, mean, spread)
