"""Age replacement: at failure, or at a fixed age if the unit gets that far."""

from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._costs import Costs
from agerep._errors import warn
from agerep._results import representable, saving
from agerep._types import Values
from agerep.age._doubts import doubts_about, is_cut_off
from agerep.age._policy import AgePolicy
from agerep.age._problem import Problem
from agerep.lifetime._life import Life


def optimal_age(
    life: Life, costs: Costs, *, discount_rate: ArrayLike = 0, workers: int = 1
) -> AgePolicy:
    """The replacement age with the lowest long-run cost rate: the global minimum of `cost_rate`.

    Parameters
    ----------
    life : distribution, Fit, frozen SciPy distribution, Lifetimes or array
        Records, or a plain array of failure times, stand for their Kaplan-Meier or Turnbull curve.
        Of their equally cheap ages, the earliest is given.
    costs : Costs
    discount_rate : float or array
        The continuous rate of interest, per unit of age.
    workers : int
        Threads for a batch; -1 for all.

    Warns
    -----
    AgerepWarning
        If the records behind `life` do not support the answer.

    Examples
    --------
    >>> from agerep import Costs, optimal_age
    >>> from agerep.lifetime import Weibull
    >>> print(optimal_age(Weibull(2.5, 1000), Costs(preventive=1, failure=5)))
    Replace at age 493.05, or at failure if that comes first.
    Cost rate: 0.003462 per unit of age, against 0.0056353 when run to failure.
    Saving: 38.6%.
    15.7% of units fail first. Any limit from 436.07 to 557.5 costs within 1% of the best.
    """
    policy = solve(Problem.checked(life, costs, discount_rate, workers))
    warn(policy.warnings)
    return policy


def solve(problem: Problem) -> AgePolicy:
    """The policy, with its warnings kept but not issued."""
    age, cost, run_to_failure, failing, length = problem.optimum()
    representable(cost)
    evidence = problem.life.evidence
    saved, cut_off = saving(cost, run_to_failure), is_cut_off(evidence, problem.batch)
    warnings = doubts_about(age, evidence)
    return AgePolicy(age, cost, run_to_failure, saved, failing, length, cut_off, warnings, problem)


def cost_rate(
    life: Life, costs: Costs, ages: ArrayLike, *, discount_rate: ArrayLike = 0, workers: int = 1
) -> Values:
    """The long-run cost per unit of age of replacing at the given ages.

    At age τ this is (preventive·S(τ) + failure·F(τ)) / ∫₀^τ S (Frickenstein, equation 1.1). A unit
    that reaches τ exactly is replaced as planned.

    Parameters
    ----------
    life, costs, discount_rate, workers
        As for `optimal_age`.
    ages : float or array
        They broadcast with the batch. An age of inf is running to failure.

    Examples
    --------
    >>> from agerep import Costs
    >>> from agerep.age import cost_rate
    >>> cost_rate([10, 20, 30], Costs(preventive=1, failure=4), [10, 20, float("inf")])
    array([0.1 , 0.12, 0.2 ])
    """
    problem = Problem.checked(life, costs, discount_rate, workers)
    return problem.cost_rate(check.array("ages", ages, check.LIMIT))
