"""The hazards of no set family that the records leave plausible, and what each would cost.

The log hazard is a Weibull's, plus a parabola and a cosine series over the ages that the records
cover, both held level beyond them. The series' size is itself unknown, so the records decide it.
"""

import math
from typing import NamedTuple

import numpy as np

from agerep._batch import run
from agerep._core.hazard_grid import price
from agerep._costs import Costs
from agerep._errors import InputError
from agerep._types import Floats, Indices
from agerep.lifetime._fit import fit
from agerep.lifetime._posterior import heavy_tailed, importance, square_root
from agerep.lifetime._records import Lifetimes

#: The prior standard deviation of the first term, and the prior chance of each. Term j's is 1/j^1.5
#: of it.
_ROUGHNESS = {0.01: 0.3, 0.35: 0.5, 1.5: 0.12, 4.0: 0.06, 12.0: 0.02}
#: The prior standard deviation of the parabola's coefficient, at most; a lognormal's is about −0.3.
#: It goes on for this far before the first failure.
_BEND, _LEAD = 0.35, 1.5
_INNER_CELLS = 240
#: How far the edges beyond the records lie from them, in log cumulative hazard.
_OUTER = np.cumsum(0.04 * 1.11 ** np.arange(50))


class _Grid(NamedTuple):
    #: The log cumulative hazard of the best Weibull, and the log age in units of the oldest.
    edges: Floats
    exposure: Floats
    failures: Floats
    #: [cell, term]. The first term changes the Weibull's shape.
    basis: Floats


def free_form_costs(
    records: Lifetimes, costs: Costs, age: float, size: int, rng: np.random.Generator, workers: int
) -> tuple[Floats, Floats]:
    """[field, draw] and the draws' weights.

    The fields are the best age, its cost rate, that of running to failure, and that of `age`.
    """
    if records._upper is not None:
        raise InputError(
            "records have failures known only between two ages, which needs a family: give "
            "family='weibull', or the first of lifetime.compare(records)"
        )
    at_birth = records.failed & (records.time == 0)
    born_dead, new = records.count[at_birth].sum(), records.count[records.entry == 0].sum()
    time, entry, count = records.time, records.entry, records.count * ~at_birth
    lived = Lifetimes(time, failed=records.failed, entry=entry, count=count)
    oldest = time[count > 0].max()
    grid = _lay_out(lived, oldest, age)
    total = grid.failures.sum()

    coefficients, log_weights = _draw(grid, size, rng)
    initial = np.zeros(size)
    if born_dead:
        initial = -np.log1p(-np.minimum(rng.beta(born_dead, new - born_dead + 1e-9, size), 0.999))
    draws = np.column_stack([rng.standard_gamma(total, size), initial, coefficients])
    cells, out = np.column_stack([grid.exposure, grid.basis]), np.empty((5, size))
    wanted = min(math.log(age) - math.log(oldest), grid.edges[1, -1])
    chosen = int(np.abs(grid.edges[1] - wanted).argmin())
    prices = float(costs.preventive), float(costs.failure)
    run(price, size, workers, grid.edges, cells, draws, *prices, chosen, out)
    log_weights += coefficients @ (grid.failures @ grid.basis) - total * out[4]
    with np.errstate(over="ignore"):
        return np.vstack([oldest * np.exp(out[0]), out[1:4] / oldest]), importance(log_weights)


def _lay_out(records: Lifetimes, oldest: float, age: float) -> _Grid:
    shape, scale = map(float, fit(records).parameters.values())
    at_oldest = shape * (math.log(oldest) - math.log(scale))

    def level(t: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.minimum(at_oldest + shape * (np.log(t) - math.log(oldest)), at_oldest)

    exits, failed = level(records.time), records.count * records.failed
    first = min(exits[failed > 0].min(), at_oldest - 0.5)
    outer = _OUTER * min(1, 4 * shape)
    inner = np.linspace(first, at_oldest, _INNER_CELLS + 1)
    u = np.concatenate([first - outer[::-1], inner, at_oldest + outer])
    if 0 < age < oldest:
        wanted = float(level(np.array(age)))
        nearest = np.abs(u - wanted).argmin()
        u[nearest] = wanted if u[nearest] < at_oldest else at_oldest
    heights, middles = np.exp(u), (u[1:] + u[:-1]) / 2

    def cell_of(levels: Floats) -> Indices:
        return np.maximum(np.searchsorted(u, levels - 1e-9) - 1, 0)

    def exposed_until(levels: Floats) -> Floats:
        cell = cell_of(levels)
        ending = np.bincount(cell, records.count, len(middles))
        part = records.count * np.maximum(np.exp(levels) - heights[cell], 0)
        passing = np.append(ending[:0:-1].cumsum()[::-1], 0)
        return np.asarray(passing * np.diff(heights) + np.bincount(cell, part, len(middles)))

    failures = np.bincount(cell_of(exits), failed, len(middles)).astype(float)
    exposure = exposed_until(exits)
    if records._entry is not None:
        exposure = np.maximum(exposure - exposed_until(level(records.entry)), 0)
    exposure[failures > 0] = np.maximum(exposure[failures > 0], 1e-9 * exposure.max())

    # Half by rank, so that the series can bend where the failures are dense.
    share = failures / failures.sum()
    place = np.clip((middles - first) / (at_oldest - first), 0, 1) + share.cumsum() - share / 2
    terms = int(np.clip(2 * failures.sum() ** (1 / 3), 6, 24))
    waves = np.cos(np.outer(place * np.pi / 2, np.arange(1, terms + 1)))
    line = middles - share @ middles
    # A bend such as the lognormal's matters most just before the first failure.
    bend = (np.clip(middles, first - _LEAD, at_oldest) - share @ middles) ** 2
    waves = np.column_stack([bend, waves])
    waves -= share @ waves
    # The Weibull's shape carries the whole trend, since it alone goes on beyond the records.
    inside = np.clip(middles, first, at_oldest) - share @ middles
    waves -= np.outer(inside, (share * inside) @ waves / ((share * inside) @ inside + 1e-3))
    edges = np.stack([u, (u - at_oldest) / shape])
    return _Grid(edges, exposure, failures, np.column_stack([line, waves]))


def _draw(grid: _Grid, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Coefficients from near each roughness's mode, and log(prior/proposal) for each."""
    width = grid.basis.shape[1]
    precisions = [
        np.append([0, min(r, _BEND) ** -2], np.arange(1, width - 1) ** 3 / r**2) for r in _ROUGHNESS
    ]
    modes = [_mode(grid, precision) for precision in precisions]
    priors = np.log(list(_ROUGHNESS.values())) + [np.log(p[1:]).sum() / 2 for p in precisions]
    volumes = np.array([np.linalg.slogdet(factor)[1] for _, _, factor in modes])
    evidence = priors + volumes + [height for _, height, _ in modes]
    chances = np.exp(evidence - evidence.max())
    chances /= chances.sum()
    which = rng.choice(len(chances), size, p=chances)
    # The prior governs the later terms, and heavy tails in all of them would waste the draws.
    leading, density = heavy_tailed(size, 2, rng)
    rest = rng.standard_normal((size, width - 2))
    z, log_weights = np.hstack([leading, rest]), (rest * rest).sum(axis=1) / 2 - density
    for i in np.unique(which):
        own = which == i
        z[own] = modes[i][0] + z[own] @ modes[i][2]
        log_weights[own] += priors[i] + volumes[i] - math.log(chances[i])
        log_weights[own] -= z[own] ** 2 @ precisions[i] / 2
    # Flat in the logarithms of a Weibull's shape and scale, as in lifetime/_posterior.py.
    shape = 1 + z[:, 0]
    z[shape < 0.05] = 0
    return z, np.where(shape < 0.05, -np.inf, log_weights - 2 * np.log(np.maximum(shape, 0.05)))


def _mode(grid: _Grid, precision: Floats) -> tuple[Floats, float, Floats]:
    """The top of the concave log posterior, its height, and the root of its covariance."""
    seen = grid.exposure > 0
    basis, log_exposure, total = grid.basis[seen], np.log(grid.exposure[seen]), grid.failures.sum()
    pull, precision = grid.failures @ grid.basis, np.maximum(precision, 1e-2)

    def height_at(x: Floats) -> tuple[float, Floats]:
        logs = log_exposure + basis @ x
        whole = np.logaddexp.reduce(logs)
        return pull @ x - total * whole - precision @ x**2 / 2, np.exp(logs - whole)

    x = np.zeros(len(precision))
    height, share = height_at(x)
    for _ in range(100):
        centred = basis - share @ basis
        curvature = total * (centred.T * share) @ centred + np.diag(precision)
        gradient = pull - total * share @ basis - precision * x
        step = np.linalg.solve(curvature, gradient)
        if not step @ gradient > 1e-6 + 1e-13 * abs(height):
            break
        while height_at(x + step)[0] < height and np.abs(step).max() > 1e-12:
            step /= 2
        x = x + step
        height, share = height_at(x)
    return x, height, square_root(np.linalg.inv(curvature))
