"""Shop visits by brute force, and by the paper's model with every variable binary.

A limited part is (cost, nodes left, life in nodes).
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

Limited = tuple[float, int, int]


def all_binary(parts: Sequence[Limited], visit_cost: float, horizon: int) -> float:
    """Constraints 3 to 5 and 14 of Svensson's Paper B, section 2.2."""
    x = np.arange((len(parts) + 1) * horizon).reshape(-1, horizon)
    rows, least = [], []

    def require(plus: Sequence[int], minus: Sequence[int], bound: int) -> None:
        rows.append(row := np.zeros(x.size))
        row[list(plus)], row[list(minus)] = 1, -1
        least.append(bound)

    require([x[-1, 0]], [], 1)
    for i, (_, left, life) in enumerate(parts):
        if left < horizon:
            require(x[i, : left + 1].tolist(), [], 1)
        for start in range(1, horizon - life + 1):
            require(x[i, start : start + life].tolist(), [], 1)
        for t in range(horizon):
            require([x[-1, t]], [x[i, t]], 0)
    costs = np.repeat([*(part[0] for part in parts), visit_cost], horizon)
    limits = LinearConstraint(csr_array(np.array(rows)), least)
    found = milp(
        costs,
        integrality=[1] * x.size,
        bounds=Bounds(0, 1),
        constraints=limits,
        options={"mip_rel_gap": 1e-9},
    )
    return float(found.fun or 0)


def best_policy(
    parts: Sequence[tuple[float, Sequence[float], Sequence[float]]],
    due: Sequence[bool],
    visit_cost: float,
    horizon: int,
) -> float:
    """The least expected cost, trying every choice at every node, idle visits included.

    A part is its cost, and the present and a new one's chance of falling due in each step.
    """

    @cache
    def value(t: int, ages: tuple[tuple[int, int], ...], failed: tuple[bool, ...]) -> float:
        if t == horizon:
            return 0
        totals = []
        for choice in product(*([True] if f else [False, True] for f in failed)):
            after = [(2, 0) if new else age for new, age in zip(choice, ages, strict=True)]
            total = visit_cost * (t == 0 or any(choice))
            total += sum(part[0] * new for part, new in zip(parts, choice, strict=True))
            risks = [
                (part[1] if k == 1 else part[2])[a]
                for part, (k, a) in zip(parts, after, strict=True)
            ]
            for ends in product([False, True], repeat=len(parts)):
                chance = np.prod([r if end else 1 - r for r, end in zip(risks, ends, strict=True)])
                if chance > 0:
                    total += float(chance) * value(t + 1, tuple((k, a + 1) for k, a in after), ends)
            totals.append(total)
        return min(totals)

    return value(0, ((1, 0),) * len(parts), tuple(due))
