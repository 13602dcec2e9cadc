"""The simulations of Frickenstein's chapter V: three paths, each with a Weibull life of shape 2."""

from typing import Any

import numpy as np

from agerep._costs import Costs
from agerep._types import Floats
from agerep.age._problem import Problem
from agerep.lifetime import Weibull
from agerep.multiscale._composite import CompositePolicy, solve_composite
from agerep.study._plan import Arrays
from agerep.study._results import mean_and_error

Setting = dict[str, Any]

SLOPES, SCALES = np.array([1.0, 2, 5]), np.array([40 / 21, 10 / 7, 1])
#: In section V.C, x + 0.6·y is an ideal scale.
IDEAL_SCALES = 4 / (1 + 0.6 * SLOPES)
WEIGHTS = {"even": np.full(3, 1 / 3), "middle": np.array([0.1, 0.8, 0.1])}
GROUPS = [{"records": n, "weights": weights} for n in (5, 10) for weights in WEIGHTS]
#: Table 5.1.
RUNS = [group | {"ratio": ratio} for group in GROUPS for ratio in (1.0, 0.5, 0.1)]
GROWING = [{"records": n, "weights": "even", "ratio": 0.5} for n in (5, 20, 80, 320, 1280)]


def _lives(setting: Setting, rng: np.random.Generator, size: int, scales: Floats) -> Floats:
    """[path, replication, record]."""
    return np.sqrt(rng.standard_exponential((3, size, setting["records"]))) * scales[:, None, None]


def _composite(paths: Any, setting: Setting, ratio: Any) -> CompositePolicy:
    costs = Costs.from_ratio(ratio)
    return solve_composite(paths, SLOPES, costs, WEIGHTS[setting["weights"]], "chain", 1)


def _best_composite(setting: Setting) -> CompositePolicy:
    return _composite([Weibull(2, scale) for scale in SCALES], setting, setting["ratio"])


def _best_ages(samples: Floats, setting: Setting) -> Floats:
    """In one scale, for each sample."""
    problem = Problem.checked(samples, Costs.from_ratio(setting["ratio"]), 0, 1)
    return np.asarray(problem.optimum()[0])


def _true_cost(ages: Floats, setting: Setting, scales: Floats) -> Floats:
    paths = Problem.checked(Weibull(2, scales), Costs.from_ratio(setting["ratio"]), 0, 1)
    return np.asarray((paths.cost_rate(ages) * WEIGHTS[setting["weights"]]).sum(axis=-1))


def small_samples(setting: Setting, rng: np.random.Generator, size: int) -> Arrays:
    """The estimated composite policy, and what it really costs."""
    lives = _lives(setting, rng, size, SCALES)
    policy = _composite(lives, setting, setting["ratio"])
    alone = _best_ages(lives, setting)
    return {
        "ages": policy.ages,
        "estimated_cost": np.asarray(policy.cost_rate),
        "true_cost": _true_cost(policy.ages, setting, SCALES),
        "unconstrained": np.asarray(np.isclose(policy.ages, alone.T, 1e-9, 0).all(axis=1)),
    }


def small_samples_row(setting: Setting, arrays: Arrays) -> dict[str, Any]:
    """Tables 5.2 and 5.3."""
    best = _best_composite(setting)
    errors, ages = arrays["estimated_cost"] - arrays["true_cost"], arrays["ages"]
    row = {f"best_age_{i + 1}": age for i, age in enumerate(best.ages)}
    for i in range(3):
        row |= _mean(f"age_{i + 1}", ages[:, i])
    row |= _mean("unconstrained", arrays["unconstrained"]) | {"best_cost": best.cost_rate}
    row |= _mean("estimated_cost", arrays["estimated_cost"])
    row |= {"estimated_cost_sd": arrays["estimated_cost"].std()}
    row |= _mean("true_cost", arrays["true_cost"])
    return row | _mean("bias", errors) | _mean("mse", errors**2)


def consistency_row(setting: Setting, arrays: Arrays) -> dict[str, Any]:
    """The errors that theorem 5.1 says must vanish."""
    best = _best_composite(setting)
    row = _mean("age_error", np.abs(arrays["ages"] / best.ages - 1).mean(axis=1))
    row |= _mean("excess_cost", arrays["true_cost"] / best.cost_rate - 1)
    return row | _mean("cost_bias", arrays["estimated_cost"] / arrays["true_cost"] - 1)


def nesting(setting: Setting, rng: np.random.Generator, size: int) -> Arrays:
    """Whether the policies for the ratios 0.1, 0.2, … 1 are nested (section V.B.2)."""
    ratios = np.arange(1, 11)[:, None] / 10
    ages = _composite(_lives(setting, rng, size, SCALES), setting, ratios).ages
    return {"nested": np.asarray((ages[:-1] <= ages[1:] * (1 + 1e-9)).all(axis=(0, 2)))}


def minimum_cv(setting: Setting, rng: np.random.Generator, size: int) -> Arrays:
    """The composite policy against the minimum-CV one (section V.C)."""
    lives = _lives(setting, rng, size, IDEAL_SCALES)
    x, y = np.hstack(list(lives)), np.hstack(list(lives * SLOPES[:, None, None]))
    # With each scale over its mean, the least CV is the least variance: a regression.
    u, v = (scale / scale.mean(axis=1, keepdims=True) for scale in (x, y))
    share = np.clip(((u - 1) * (u - v)).sum(axis=1) / ((u - v) ** 2).sum(axis=1), 0, 1)
    a = (share / (share + (1 - share) * y.mean(axis=1) / x.mean(axis=1)))[:, None]
    age = _best_ages((1 - a) * x + a * y, setting)[:, None]
    composite = _true_cost(_composite(lives, setting, setting["ratio"]).ages, setting, IDEAL_SCALES)
    limits = age / (1 - a + a * SLOPES)
    triangle = _true_cost(limits, setting, IDEAL_SCALES)
    # An age in (1 − a)·x + a·y, taken for one in x + g·y, comes near the thesis's figures.
    mistaken = _true_cost(limits * np.maximum(1 - a, 1e-3), setting, IDEAL_SCALES)
    return {
        "composite_cost": composite,
        "min_cv_cost": triangle,
        "composite_wins": composite < triangle,
        "wins_if_scales_are_confused": composite < mistaken,
    }


def means_row(setting: Setting, arrays: Arrays) -> dict[str, Any]:
    """The mean of everything."""
    return {key: value for pair in arrays.items() for key, value in _mean(*pair).items()}


def _mean(name: str, values: Floats) -> dict[str, Any]:
    return dict(zip((name, f"{name}_se"), mean_and_error(values.astype(float)), strict=True))
