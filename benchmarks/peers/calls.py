"""Each peer's own way to do a job, with its defaults."""

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from reliability.Repairable_systems import optimal_replacement_time
from relife import lifetime_models, policies
from repyability import NonRepairable


def relife_age(shape, scale, preventive, failure, life=None):
    life = life or lifetime_models.Weibull(shape, 1 / scale)
    return np.squeeze(
        policies.AgeReplacementPolicy(life).compute_optimal_ar(cf=failure, cp=preventive)
    )


def repyability_part(life, preventive, failure):
    part = NonRepairable(life)
    part.set_costs_planned_and_unplanned(preventive, failure)
    return part


def repyability_age(shape, scale, preventive, failure, life=None):
    life = life or surpyval.Weibull.from_params([scale, shape])
    return repyability_part(life, preventive, failure).find_optimal_replacement()


def repyability_on_records(time, failed, preventive, failure):
    curve = surpyval.KaplanMeier.fit(time, c=(~failed).astype(int))
    return repyability_part(curve, preventive, failure).optimal_replacement_policy().cost_rate


def reliability_age(shape, scale, preventive, failure):
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return optimal_replacement_time(preventive, failure, scale, shape, **quiet).ORT


def relife_fit(time, failed):
    shape, rate = lifetime_models.Weibull().fit(time, event=failed).get_params()
    return [shape, 1 / rate]


def lifelines_fit(time, failed):
    found = lifelines.WeibullFitter().fit(time, failed)
    return [found.rho_, found.lambda_]


def reliability_fit(time, failed):
    found = Fit_Weibull_2P(
        time[failed], time[~failed], show_probability_plot=False, print_results=False
    )
    return [found.beta, found.alpha]


AGES = {"relife": relife_age, "repyability": repyability_age, "reliability": reliability_age}
FITS = {
    "relife": relife_fit,
    "surpyval": lambda time, failed: surpyval.Weibull.fit(time, c=(~failed).astype(int)).params[
        ::-1
    ],
    "lifelines": lifelines_fit,
    "reliability": reliability_fit,
}
