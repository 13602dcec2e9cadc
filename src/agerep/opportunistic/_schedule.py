"""The best schedule for parts with hard limits."""

from dataclasses import dataclass

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError, warn
from agerep._results import Result, listed, number, paragraph
from agerep.opportunistic._assembly import Assembly
from agerep.opportunistic._nodes import Nodes
from agerep.opportunistic._program import cost_of, out_of_time, schedule


@dataclass(frozen=True, eq=False)
class Schedule(Result):
    """When to open the machine, and what to replace.

    Attributes
    ----------
    cost : float
        The present visit included.
    visits : tuple of int
        Their nodes, from 0.
    replacements : dict
        From each part's name to the nodes at which it is replaced.
    gap : float
        No schedule is cheaper by more than this share; 0 if this one is proven best.
    warnings : tuple of str
    """

    cost: float
    visits: tuple[int, ...]
    replacements: dict[str, tuple[int, ...]]
    gap: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        visits = "1 visit" if len(self.visits) == 1 else f"{len(self.visits)} visits"
        lines = [f"{visits}, costing {number(self.cost)} in all."]
        for node in self.visits:
            names = [name for name, own in self.replacements.items() if node in own]
            lines.append(f"  node {node}: {listed(names, len(names)) or 'nothing'}")
        return paragraph(lines, self.warnings)


def checked_limit(time_limit: float | None) -> float | None:
    """Check the `time_limit` argument."""
    return (
        None if time_limit is None else check.scalar("time_limit", time_limit, check.POSITIVE_LIMIT)
    )


def optimal_schedule(assembly: Assembly, *, time_limit: float | None = None) -> Schedule:
    """The cheapest schedule, by HiGHS. After `time_limit` seconds it is the best found so far.

    Examples
    --------
    >>> from agerep.opportunistic import Assembly, Part, optimal_schedule
    >>> parts = [Part("disc", cost=10, life=4, age=4), Part("seal", cost=3, life=5, age=2)]
    >>> print(optimal_schedule(Assembly(parts, visit_cost=20, horizon=8)))
    2 visits, costing 66 in all.
      node 0: disc, seal
      node 4: disc, seal
    """
    nodes, names = Nodes.of(assembly), [part.name for part in assembly.parts]
    if nodes.random.any():
        name = names[int(nodes.random.argmax())]
        raise InputError(f"{name!r} has a random life, so no schedule can be fixed: use decide")
    plan, gap = schedule(nodes, checked_limit(time_limit))
    visits = (0, *(1 + np.flatnonzero(plan[1:].any(axis=1))).tolist())
    each = {
        name: tuple(np.flatnonzero(own).tolist()) for name, own in zip(names, plan.T, strict=True)
    }
    warn(warnings := assembly._doubts() + out_of_time(gap))
    return Schedule(cost_of(nodes, plan), visits, each, gap, warnings)
