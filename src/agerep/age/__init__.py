"""Replacement in one usage scale."""

from agerep.age._policy import AgePolicy
from agerep.age._replacement import cost_rate, optimal_age

__all__ = ["AgePolicy", "cost_rate", "optimal_age"]
