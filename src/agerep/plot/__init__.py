"""Figures. Each takes an ``ax`` to draw on, or makes one, and returns it. They need matplotlib."""

from agerep.plot._condition import decision_chart, monitoring_regions
from agerep.plot._one_scale import age_against_ratio, cost_curve, probability, total_time_on_test
from agerep.plot._service import mean_cumulative, regret, visits
from agerep.plot._two_scales import cost_surface, regions

__all__ = [
    "age_against_ratio",
    "cost_curve",
    "cost_surface",
    "decision_chart",
    "mean_cumulative",
    "monitoring_regions",
    "probability",
    "regions",
    "regret",
    "total_time_on_test",
    "visits",
]
