"""Replacement on condition, under proportional hazards."""

from agerep.condition._fit import ConditionFit, fit
from agerep.condition._histories import Histories
from agerep.condition._model import HazardModel
from agerep.condition._monitoring import Monitoring, compare_monitoring
from agerep.condition._policy import ConditionPolicy, evaluate, optimal_continuous, optimal_periodic
from agerep.condition._processes import MarkovProcess, SemiMarkovProcess
from agerep.condition._replay import Assessment, Replay, assess, replay
from agerep.condition._sensitivity import Sensitivity, sensitivity

__all__ = [
    "Assessment",
    "ConditionFit",
    "ConditionPolicy",
    "HazardModel",
    "Histories",
    "MarkovProcess",
    "Monitoring",
    "Replay",
    "SemiMarkovProcess",
    "Sensitivity",
    "assess",
    "compare_monitoring",
    "evaluate",
    "fit",
    "optimal_continuous",
    "optimal_periodic",
    "replay",
    "sensitivity",
]
