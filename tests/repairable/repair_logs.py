"""Histories simulated from each model. The tables are those of Svensson's Paper A."""

import numpy as np

from agerep.repairable import Repairs


def histories(rng, life_for, units=400, watched=1500.0, inspected=None):
    """`life_for(number, kind, gaps so far)` gives a shape, a scale and an age."""
    rows, ends = [], dict(enumerate(watched * rng.uniform(0.5, 1, units)))
    for unit, end in ends.items():
        gaps, kind = [], None
        while len(gaps) < 60:
            shape, scale, age = life_for(len(gaps), kind, gaps)
            gap = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
            gaps.append(np.ceil(gap / inspected) * inspected if inspected else gap)
            if sum(gaps) > end:
                if inspected:  # the record stops at its last inspection
                    ends[unit] = np.floor(end / inspected) * inspected
                break
            rows.append((unit, sum(gaps), kind := "AB"[rng.integers(2)]))
        else:
            ends[unit] = sum(gaps)
    unit, age, kind = map(np.array, zip(*rows, strict=True))
    return Repairs(unit, age, ends=ends, kind=kind, last_working=age - (inspected or 0))


TABLE_5 = {None: (3.09, 554), "A": (1.41, 134), "B": (2.98, 341)}
TABLE_4 = [(1.99, 589), (1.77, 76), (1.61, 58), (1.43, 54), (1.49, 65), (1.66, 59)]
MAKERS = {
    "renewal": lambda n, kind, gaps: (1.8, 200, 0),
    "power-law": lambda n, kind, gaps: (1.8, 400, sum(gaps)),
    "ageing": lambda n, kind, gaps: (3.04, 371 * 0.95**n, 0),
    "kijima-I": lambda n, kind, gaps: (2.5, 400, 0.3 * sum(gaps)),
    "kijima-II": lambda n, kind, gaps: (2.5, 300, np.dot(gaps, 0.6 ** np.arange(n, 0, -1))),
    "renewal-kind": lambda n, kind, gaps: (*TABLE_5[kind], 0),
    "renewal-pooled": lambda n, kind, gaps: (*TABLE_4[min(n, 1)], 0),
}
