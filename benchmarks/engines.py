"""Seeded assemblies of the size of Svensson's engine."""

import numpy as np

from agerep.lifetime import Weibull
from agerep.opportunistic import Assembly, Part


def engine(seed, limited=50, random=0):
    rng, parts = np.random.default_rng(seed), []
    for i in range(limited):
        life = int(rng.integers(4, 25))
        parts.append(
            Part(f"L{i}", cost=int(rng.integers(10, 150)), life=life, age=int(rng.integers(life)))
        )
    for i in range(random):
        life = Weibull(rng.uniform(1, 4), rng.uniform(12, 40))
        parts.append(
            Part(
                f"R{i}",
                cost=int(rng.integers(10, 150)),
                life=life,
                age=rng.uniform(0, 0.7) * life.scale,
            )
        )
    return Assembly(parts, visit_cost=int(rng.integers(200, 800)), horizon=30)
