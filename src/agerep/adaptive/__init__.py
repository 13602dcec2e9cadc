"""Learning the replacement age while in service."""

from agerep.adaptive._procedure import Procedure, load, start
from agerep.adaptive._simulate import Campaigns, simulate

__all__ = ["Campaigns", "Procedure", "load", "simulate", "start"]
