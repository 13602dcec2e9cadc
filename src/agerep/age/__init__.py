"""Replacement in one usage scale."""

from agerep.age._availability import AvailabilityPolicy, optimal_availability
from agerep.age._forecast import Forecast, forecast
from agerep.age._policy import AgePolicy
from agerep.age._replacement import cost_rate, optimal_age
from agerep.age._rules import RulePolicy, optimal_block, optimal_minimal_repair, optimal_one_cycle
from agerep.age._time_on_test import RatioRanges, TimeOnTest, ratio_ranges, total_time_on_test
from agerep.age._uncertainty import Uncertainty, uncertainty

__all__ = [
    "AgePolicy",
    "AvailabilityPolicy",
    "Forecast",
    "RatioRanges",
    "RulePolicy",
    "TimeOnTest",
    "Uncertainty",
    "cost_rate",
    "forecast",
    "optimal_age",
    "optimal_availability",
    "optimal_block",
    "optimal_minimal_repair",
    "optimal_one_cycle",
    "ratio_ranges",
    "total_time_on_test",
    "uncertainty",
]
