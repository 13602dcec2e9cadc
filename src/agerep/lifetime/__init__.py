"""Records, lifetime distributions, and the estimators that lead from one to the other."""

from agerep.lifetime._combined import CompetingRisks, Mixture, ProportionalHazards, Remaining
from agerep.lifetime._compare import Ranking, compare
from agerep.lifetime._distribution import Distribution
from agerep.lifetime._families import Exponential, Gamma, Gompertz, LogLogistic, Lognormal, Weibull
from agerep.lifetime._fit import Fit, fit
from agerep.lifetime._kaplan_meier import KaplanMeier, kaplan_meier
from agerep.lifetime._nelson_aalen import NelsonAalen, nelson_aalen
from agerep.lifetime._records import Lifetimes
from agerep.lifetime._regress import Regression, regress
from agerep.lifetime._scipy import from_scipy
from agerep.lifetime._turnbull import Turnbull, turnbull

__all__ = [
    "CompetingRisks",
    "Distribution",
    "Exponential",
    "Fit",
    "Gamma",
    "Gompertz",
    "KaplanMeier",
    "Lifetimes",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "NelsonAalen",
    "ProportionalHazards",
    "Ranking",
    "Regression",
    "Remaining",
    "Turnbull",
    "Weibull",
    "compare",
    "fit",
    "from_scipy",
    "kaplan_meier",
    "nelson_aalen",
    "regress",
    "turnbull",
]
