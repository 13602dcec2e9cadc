"""Pricing any rule on records in which some units are still running."""

from typing import NamedTuple

import numpy as np

from agerep._types import Flags, Floats

#: A unit within rounding of its limit has reached it.
DUE = 1 - 1e-12


class Watch(NamedTuple):
    """How much each unit must count for, to stand in for those that were still running.

    This is the inverse of the chance of being watched that far in x.
    """

    ages: Floats
    #: Up to each of `ages`, and beyond the last: the weight, and its integral to the age before.
    weights: Floats
    areas: Floats
    #: Failures, and the units running at the last record, just after which all are taken to fail.
    ended: Flags

    @classmethod
    def of(cls, x: Floats, failed: Flags) -> "Watch":
        """From one sample."""
        ended = failed | (x == x.max())
        ages, lost = np.unique(x[~ended], return_counts=True)
        later = len(x) - np.searchsorted(np.sort(x), ages, side="right")
        weights = np.append(1.0, np.cumprod(1 + lost / later))
        areas = np.append(0.0, np.cumsum(weights[:-1] * np.diff(ages, prepend=0.0)))
        return cls(ages, weights, areas, ended)

    def outcomes(self, x: Floats, used: Floats) -> tuple[Floats, Floats]:
        """Each unit's weighted failure and time in service, from its share of its limit at x."""
        reached = x / np.maximum(used, 1)
        step = np.searchsorted(self.ages, reached)
        since = reached - np.append(0.0, self.ages)[step]
        weight = self.weights[step]
        return weight * (self.ended & (used < DUE)), self.areas[step] + weight * since
