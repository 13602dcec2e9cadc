"""Records, lifetime distributions, and the estimators that lead from one to the other."""

from agerep.lifetime._distribution import Distribution
from agerep.lifetime._families import Weibull
from agerep.lifetime._fit import Fit, fit
from agerep.lifetime._kaplan_meier import KaplanMeier, kaplan_meier
from agerep.lifetime._records import Lifetimes

__all__ = ["Distribution", "Fit", "KaplanMeier", "Lifetimes", "Weibull", "fit", "kaplan_meier"]
