"""Simulation studies, on one core or a cluster."""

from agerep.study._ready import ready
from agerep.study._results import Results
from agerep.study._run import load, run

__all__ = ["Results", "load", "ready", "run"]
