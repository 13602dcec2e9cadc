"""Replacement in two or more usage scales.

x is the first scale, such as days, and y the second, such as miles. A slope or rate is y/x.
"""

from agerep.multiscale._comparison import ScaleComparison, compare_scales
from agerep.multiscale._composite import CompositePolicy, optimal_composite, project
from agerep.multiscale._fit_scale import ScaleFit, fit_scale
from agerep.multiscale._fleet import FleetLimits, fleet_cost_rate, optimal_fleet_limits
from agerep.multiscale._raw_records import Paths, group_paths, limits_from_records
from agerep.multiscale._rectangle import RectanglePolicy, optimal_rectangle, rectangle_costs
from agerep.multiscale._region_cost import are_nested, region_cost
from agerep.multiscale._regions import (
    Hyperbola,
    Rectangle,
    Region,
    SmoothBoundary,
    Staircase,
    Triangle,
)
from agerep.multiscale._scale import CombinedScale

__all__ = [
    "CombinedScale",
    "CompositePolicy",
    "FleetLimits",
    "Hyperbola",
    "Paths",
    "Rectangle",
    "RectanglePolicy",
    "Region",
    "ScaleComparison",
    "ScaleFit",
    "SmoothBoundary",
    "Staircase",
    "Triangle",
    "are_nested",
    "compare_scales",
    "fit_scale",
    "fleet_cost_rate",
    "group_paths",
    "limits_from_records",
    "optimal_composite",
    "optimal_fleet_limits",
    "optimal_rectangle",
    "project",
    "rectangle_costs",
    "region_cost",
]
