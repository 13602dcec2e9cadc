"""Units that are repaired many times."""

from agerep.repairable._ageing import Ageing, VirtualAge, fit_ageing, fit_virtual_age
from agerep.repairable._compare import RepairComparison, compare
from agerep.repairable._model import RepairModel
from agerep.repairable._poisson import (
    MeanCumulative,
    PowerLaw,
    Trend,
    fit_power_law,
    mean_cumulative,
    trend_test,
)
from agerep.repairable._records import Repairs
from agerep.repairable._renewal import EqualMeans, Renewal, equal_means_test, fit_renewal

__all__ = [
    "Ageing",
    "EqualMeans",
    "MeanCumulative",
    "PowerLaw",
    "Renewal",
    "RepairComparison",
    "RepairModel",
    "Repairs",
    "Trend",
    "VirtualAge",
    "compare",
    "equal_means_test",
    "fit_ageing",
    "fit_power_law",
    "fit_renewal",
    "fit_virtual_age",
    "mean_cumulative",
    "trend_test",
]
