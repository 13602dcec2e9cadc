"""The best shares, which are 0 or more and sum to 1, under a criterion that may be rough."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from agerep._types import Floats

#: From shares [candidate, part] to a height for each; −inf where there is none.
Criterion = Callable[[Floats], Floats]

_TAIL = np.geomspace(1e-7, 0.01, 11)


def best_shares(criterion: Criterion, parts: int, *, rough: bool = False) -> tuple[Floats, float]:
    """The shares and their height. Of equal heights, the earliest parts get the most."""
    if parts == 1:
        return np.ones(1), float(criterion(np.ones((1, 1)))[0])
    shares, height = (_along_line if parts == 2 else _from_lattice)(criterion, parts, rough)
    # A share that rounding alone keeps from 0 is 0.
    for part in reversed(range(parts)):
        if 0 < shares[part] < 1e-5:
            trial = np.where(np.arange(parts) == part, 0, shares) / (1 - shares[part])
            if (other := float(criterion(trial[None])[0])) >= height - 1e-11 * (1 + abs(height)):
                shares, height = trial, other
    return shares, height


def _along_line(criterion: Criterion, parts: int, rough: bool) -> tuple[Floats, float]:
    def heights_at(second: Floats) -> Floats:
        return criterion(np.column_stack([1 - second, second]))

    grid = np.unique([*_TAIL, *np.linspace(0, 1, 801 if rough else 41), *(1 - _TAIL)])
    heights = heights_at(grid)
    peaks = np.flatnonzero(
        (heights > np.append(-np.inf, heights[:-1])) & (heights >= np.append(heights[1:], -np.inf))
    )
    found = [(0.0, -np.inf)]
    for peak in peaks[np.argsort(-heights[peaks], kind="stable")[: 6 if rough else 2]]:
        best, height = grid[peak], heights[peak]
        low, high = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
        while high - low > 1e-8 * min(high, 1 - low) + 1e-13:
            near = np.unique([*np.linspace(low, best, 4), *np.linspace(best, high, 4)])
            values = heights_at(near)
            i = int(values.argmax()) if values.max() > height else int(np.searchsorted(near, best))
            best, height = near[i], values[i]
            low, high = near[max(i - 1, 0)], near[min(i + 1, len(near) - 1)]
        found.append((best, height))
    best, height = max(found, key=lambda pair: pair[1])
    return np.array([1 - best, best]), float(height)


def _from_lattice(criterion: Criterion, parts: int, rough: bool) -> tuple[Floats, float]:
    from scipy.optimize import minimize

    def shares_at(angles: Floats) -> Floats:
        """Every real vector gives shares, and a share of 0 is a smooth turning point."""
        left = np.append(1.0, np.cumprod(np.sin(angles) ** 2))
        return np.asarray(left * np.append(np.cos(angles) ** 2, 1.0))

    def depth(angles: Floats) -> float:
        return min(-float(criterion(shares_at(angles)[None])[0]), 1e300)

    steps = max(3, (60 if rough else 18) // (parts - 1) ** 2 * 2)
    picks = np.array(list(combinations_with_replacement(range(parts), steps)))
    lattice = (picks[..., None] == np.arange(parts)).mean(axis=1)
    results = []
    for start in lattice[np.argsort(-criterion(lattice), kind="stable")[: 4 if rough else 2]]:
        angles = np.arctan2(np.sqrt(start[:0:-1].cumsum()[::-1]), np.sqrt(start[:-1]))
        for size in (0.1, 0.003):
            simplex = angles + size * np.vstack([np.zeros(parts - 1), np.eye(parts - 1)])
            options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": np.inf}
            angles = minimize(depth, angles, method="Nelder-Mead", options=options).x  # type: ignore[call-overload]
        results.append((shares_at(angles), -depth(angles)))
    return max(results, key=lambda pair: pair[1])
