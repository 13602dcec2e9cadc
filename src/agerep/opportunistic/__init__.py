"""What else to replace while the machine is open."""

from agerep.opportunistic._assembly import Assembly, Part
from agerep.opportunistic._decide import Decision, Simulation, decide, simulate
from agerep.opportunistic._discretize import Discretization, discretize
from agerep.opportunistic._schedule import Schedule, optimal_schedule

__all__ = [
    "Assembly",
    "Decision",
    "Discretization",
    "Part",
    "Schedule",
    "Simulation",
    "decide",
    "discretize",
    "optimal_schedule",
    "simulate",
]
