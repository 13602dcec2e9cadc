"""Replacement in two or more usage scales.

x is the first scale, such as days, and y the second, such as miles. A slope or rate is y/x.
"""

from agerep.multiscale._composite import CompositePolicy, optimal_composite, project
from agerep.multiscale._rectangle import RectanglePolicy, optimal_rectangle, rectangle_costs

__all__ = [
    "CompositePolicy",
    "RectanglePolicy",
    "optimal_composite",
    "optimal_rectangle",
    "project",
    "rectangle_costs",
]
