"""Densities in log time, as Chebyshev series on panels that are halved until they are accurate."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from agerep._types import Floats
from agerep.lifetime._tabulation import NODES, TERMS, TO_SERIES

_INTEGRAL = chebyshev.chebint(np.eye(TERMS), lbnd=-1).T
_ORDERS = np.arange(TERMS + 1.0)
_NARROWEST, _MOST_PANELS = 1e-8, 3000


class Piecewise:
    """`series` is [function, panel, term]. Each function is 0 outside the `edges`."""

    def __init__(self, edges: Floats, series: Floats) -> None:
        self.edges, self.series = edges, series

    @classmethod
    def fitted(
        cls, densities: Callable[[Floats], Floats], edges: Floats, tolerance: float
    ) -> "Piecewise":
        """`densities` goes from times to [function, time]."""
        low, high = edges[:-1], edges[1:]
        starts: list[Floats] = []
        parts = []
        while low.size:
            half = (high - low) / 2
            times = np.exp(low[:, None] + half[:, None] * (1 + NODES))
            series = densities(times.ravel()).reshape(-1, *times.shape) @ TO_SERIES
            error = np.abs(series[..., -2:]).sum(axis=-1) / (1 + np.abs(series[..., 0]))
            rough = error.max(axis=0) * np.minimum(10 * half, 1) > tolerance
            rough &= (half > _NARROWEST) & (
                sum([len(s) for s in starts]) + 2 * low.size < _MOST_PANELS
            )
            starts.append(low[~rough])
            parts.append(series[:, ~rough])
            middle = (low + half)[rough]
            low, high = np.append(low[rough], middle), np.append(middle, high[rough])
        low = np.concatenate(starts)
        order = np.argsort(low)
        return cls(np.append(low[order], edges[-1]), np.concatenate(parts, axis=1)[:, order])

    @cached_property
    def _integrals(self) -> Floats:
        own: Floats = self.series @ _INTEGRAL * (np.diff(self.edges)[:, None] / 2)
        own[:, 1:, 0] += own.sum(axis=-1).cumsum(axis=-1)[:, :-1]
        return own

    @cached_property
    def totals(self) -> Floats:
        """[function, edge]: the integrals up to each edge."""
        return np.asarray(np.insert(self._integrals.sum(axis=-1), 0, 0.0, axis=1))

    def _sum(self, series: Floats, u: Floats) -> Floats:
        panel = np.searchsorted(self.edges[1:-1], u)
        low, high = self.edges[panel], self.edges[panel + 1]
        angle = np.arccos(np.clip(2 * (u - low) / (high - low) - 1, -1, 1))
        waves = np.cos(angle[..., None] * np.arange(series.shape[-1]))
        return np.asarray((series[:, panel] * waves).sum(axis=-1))

    def at(self, times: Floats) -> Floats:
        """[function, ...]."""
        u = np.log(times)
        inside = (self.edges[0] <= u) & (u <= self.edges[-1] + 1e-12)
        return np.where(inside, self._sum(self.series, u), 0.0)

    def up_to(self, times: Floats) -> Floats:
        """[function, ...]: the integrals."""
        return self._sum(self._integrals, np.log(np.maximum(times, 1e-300))) * (times > 0)

    def up_to_one(self, time: float) -> Floats:
        """As `up_to`, in a quarter of the time."""
        if not time > 0:
            return np.zeros(len(self.series))
        u = math.log(time)
        panel = int(self.edges[1:-1].searchsorted(u))
        low, high = self.edges[panel : panel + 2].tolist()
        angle = math.acos(min(max(2 * (u - low) / (high - low) - 1, -1), 1))
        return np.asarray(self._integrals[:, panel] @ np.cos(angle * _ORDERS))
