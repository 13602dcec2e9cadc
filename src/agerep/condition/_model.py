"""Proportional hazards on a changing state."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._batch import common_shape, unwrap
from agerep._core.life import Kind
from agerep._errors import InputError
from agerep._results import Result, number
from agerep._types import Floats, Indices, Values
from agerep.condition._markov import MarkovSolver
from agerep.condition._processes import MarkovProcess, SemiMarkovProcess, one_distribution
from agerep.condition._semi_markov import SemiMarkovSolver
from agerep.condition._solver import Solver
from agerep.lifetime import Distribution
from agerep.lifetime._encoding import Node
from agerep.lifetime._scipy import Tabulated
from agerep.lifetime._tabulation import Support, tabulate

_LINK = check.Range(1e-100, 1e100, "above 0, and between 1e-100 and 1e100")


def checked_states(state: ArrayLike, count: int) -> Indices:
    """State numbers."""
    states = check.array("state", state, check.Range(0, count - 1, f"from 0 to {count - 1}"))
    check.reject("state", states, states % 1 != 0, "it must be a whole number")
    return states.astype(np.intp)


@dataclass(frozen=True, eq=False, init=False)
class HazardModel(Result):
    """A unit whose hazard is ``baseline.hazard(age) × link[state]`` (Wu, section 2.2).

    Parameters
    ----------
    baseline : distribution, Fit or frozen SciPy distribution
    link : array
        One factor above 0 for each state.
    process : MarkovProcess or SemiMarkovProcess

    Examples
    --------
    >>> import numpy as np
    >>> from agerep.condition import HazardModel, MarkovProcess
    >>> from agerep.lifetime import Weibull
    >>> process = MarkovProcess.birth([-np.log(0.4)] * 2)
    >>> model = HazardModel(Weibull(2, 1), np.exp([0, 2, 4]), process)
    >>> round(model.lifetime().mean(), 6)
    0.639877
    """

    baseline: Distribution
    link: Floats
    process: MarkovProcess | SemiMarkovProcess

    def __init__(
        self, baseline: Any, link: ArrayLike, process: MarkovProcess | SemiMarkovProcess
    ) -> None:
        if not isinstance(process, MarkovProcess | SemiMarkovProcess):
            raise InputError(
                f"process is {process!r:.60}: it must be a MarkovProcess or a SemiMarkovProcess"
            )
        factors = check.vector("link", link, _LINK)
        if len(factors) != process.states:
            raise InputError(
                f"link has length {len(factors)} but the process has {process.states} states"
            )
        life = one_distribution(baseline, "baseline")
        self.__dict__.update(baseline=life, link=factors, process=process)

    def _solver(self, age: float = 0.0, state: int | None = None, spent: float = 0.0) -> Solver:
        solver = self._unchecked_solver(age, state, spent)
        if not (solver.light_tail or solver.reaches_the_end()):
            raise InputError(
                f"baseline is {self.baseline}: with these links its tail is so heavy that the mean "
                "life is infinite, or hangs on units too rare to follow. Use a lighter tail, or "
                "links that are closer together."
            )
        return solver

    def _unchecked_solver(self, age: float, state: int | None, spent: float) -> Solver:
        process, link = self.process, self.link
        if self.baseline.cumulative_hazard(age) == math.inf:
            raise InputError(f"age is {age!r}: no unit of this baseline lives that long")
        if isinstance(process, MarkovProcess):
            start = process.initial if state is None else np.eye(len(link))[state]
            return MarkovSolver(self.baseline, link, process.generator, start, age)
        link, stays = link[state:], process.sojourns[state:]
        if not stays:
            return MarkovSolver(self.baseline, link, np.zeros((1, 1)), np.ones(1), age)
        if stays[0].cumulative_hazard(spent) == math.inf:
            raise InputError(f"time_in_state is {spent!r}: no stay in that state is so long")
        return SemiMarkovSolver(self.baseline, link, stays, age, spent)

    def lifetime(self) -> Distribution:
        """The life of a new unit whose state is not watched."""
        solver = self._solver()
        return _tabulated(solver, solver.born(np.zeros((len(self.link), 2)))[1], "life")

    def remaining_life(self, age: float, state: int, *, time_in_state: float = 0) -> Distribution:
        """The further life of a working unit. Only a semi-Markov chain needs `time_in_state`."""
        now = check.scalar("age", age, check.NON_NEGATIVE)
        own = checked_states(check.scalar("state", state, check.FINITE), len(self.link))
        spent = check.scalar("time_in_state", time_in_state, check.NON_NEGATIVE)
        return _tabulated(self._solver(now, int(own), spent), 0.0, "remaining life")

    def mean_remaining_life(self, age: ArrayLike, state: ArrayLike) -> Values:
        """The mean of `remaining_life`, for arrays of units."""
        return self._outlook(age, state, math.inf)[0]

    def failure_risk(self, age: ArrayLike, state: ArrayLike, within: float) -> Values:
        """The chance that a working unit fails `within` so much more age, for arrays of units."""
        return self._outlook(age, state, check.scalar("within", within, check.LIMIT))[1]

    def _outlook(self, age: ArrayLike, state: ArrayLike, within: float) -> tuple[Values, Values]:
        ages, states = (
            check.array("age", age, check.NON_NEGATIVE),
            checked_states(state, len(self.link)),
        )
        out = np.empty((*common_shape(age=ages.shape, state=states.shape), 2))
        ages, states = np.broadcast_arrays(ages, states)
        if isinstance(self.process, SemiMarkovProcess):
            for i in np.ndindex(ages.shape):
                life = self.remaining_life(ages.item(i), states.item(i))
                out[i] = life.restricted_mean(within), life.cdf(within)
        elif out.size:
            starts, place = np.unique(ages.ravel(), return_inverse=True)
            solver = self._solver(float(starts[-1]))
            assert isinstance(solver, MarkovSolver)
            out[:] = solver.outlook(starts, within)[place, states.ravel()].reshape(out.shape)
        return unwrap(out[..., 0]), unwrap(np.clip(out[..., 1], 0, 1))

    def __str__(self) -> str:
        link = ", ".join(number(factor, 3) for factor in self.link)
        return f"{self.process}, with the hazard of {self.baseline} times {link}."


def _tabulated(solver: Solver, dead: float, name: str) -> Distribution:
    first = solver.time_to(np.array([1e-9 / solver.link.max()]))[0]
    start = float(solver.tree.ages_at(np.zeros(1))[0]) - solver.origin
    support = Support(max(start, 0.0), solver.end)
    low, high = support.u(np.array([max(first, support.start * (1 + 1e-9)), solver.last]))
    # The span may be hundreds of powers of ten, so look again around each level.
    u, wanted = np.linspace(low, high, 100), np.log(solver.table_levels)
    for again in (True, True, False):
        levels = np.log(np.maximum.accumulate(solver.hazards(support.ages(u)[0])[0]) + 1e-300)
        if again:
            after = np.clip(np.searchsorted(levels, wanted), 1, len(u) - 1)
            u = np.unique(np.linspace(u[after - 1], u[after], 12))
    ages = support.ages(np.interp(wanted, levels, u))[0]
    table = tabulate(support, -math.log1p(-dead), ages, solver.hazards, name, solver.accuracy)
    median = float(ages[solver.table_levels.index(0.7)])
    return Tabulated(f"the {name} under a hazard model", Node(Kind.TABLE, 0.0, median, table=table))
