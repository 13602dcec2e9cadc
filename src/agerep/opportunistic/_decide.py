"""What to replace now, and what a method costs in service."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agerep import _arguments as check
from agerep._errors import InputError, warn
from agerep._progress import progress_bar
from agerep._results import Result, doubt, listed, number, paragraph
from agerep._types import Flags, Floats, Seed, Shorts
from agerep.opportunistic import _program
from agerep.opportunistic._assembly import Assembly
from agerep.opportunistic._discretize import METHODS as DISCRETIZATIONS
from agerep.opportunistic._exact import Exact, exact
from agerep.opportunistic._nodes import Choice, Nodes
from agerep.opportunistic._rollout import rollout
from agerep.opportunistic._schedule import checked_limit
from agerep.opportunistic._two_stage import supports, two_stage

METHODS = ("auto", "exact", "rollout", "two-stage", "mean-life", "when-due")


@dataclass(frozen=True, eq=False)
class Decision(Result):
    """What to replace at the present visit.

    Attributes
    ----------
    replace, due : tuple of str
        The parts to replace, and those of them that must be.
    expected_cost : float
        Up to the horizon, the present visit included. "two-stage" and "mean-life" take later lives
        as known, so theirs is not the cost in service: `simulate` gives that.
    standard_error : float
        Of that cost, if it is simulated.
    when_due_cost, saving : float
        The expected cost of replacing each part only when due, and the share of it that is saved.
    later_visits : float or None
        Their expected number. "exact" and "rollout" count them in 2,000 scenarios.
    visit_probabilities : array or None
        At each node.
    method : str
    warnings : tuple of str
    """

    replace: tuple[str, ...]
    due: tuple[str, ...]
    expected_cost: float
    standard_error: float
    when_due_cost: float
    saving: float
    later_visits: float | None
    visit_probabilities: Floats | None
    method: str
    warnings: tuple[str, ...]

    def _lines(self) -> list[str]:
        early = [name for name in self.replace if name not in self.due]
        lines = [f"Due now: {listed(self.due, 999)}."] if self.due else []
        if early or not lines:
            lines.append(
                f"Worth replacing while the machine is open: {listed(early, 999) or 'nothing'}."
            )
        cost, waiting = number(self.expected_cost, 4), number(self.when_due_cost, 4)
        if self.method in ("two-stage", "mean-life"):
            lines.append(f"Cost if later lives were known: {cost}.")
        else:
            lines.append(
                f"Expected cost: {cost}, against {waiting} when each part waits until it is due: "
                f"{100 * self.saving:.1f}% saved."
            )
        if self.later_visits is not None:
            lines.append(f"Expected later visits: {number(self.later_visits, 3)}.")
        return lines

    def __str__(self) -> str:
        return paragraph(self._lines(), self.warnings)


def decide(
    assembly: Assembly,
    *,
    method: str = "auto",
    rng: Seed = None,
    time_limit: float | None = None,
    points: int | None = None,
    discretization: str = "sup",
) -> Decision:
    """Which parts to replace while the machine is open.

    Parameters
    ----------
    assembly : Assembly
    method : {"auto", "exact", "rollout", "two-stage", "mean-life", "when-due"}
        Dynamic programming over all parts' ages; simulation; Svensson's model; a schedule with each
        random life at its mean; or nothing early. "auto" is "exact" if that is quick, and else
        "rollout".
    rng : seed or numpy.random.Generator, optional
    time_limit : float, optional
        Seconds, after which a search gives the best that it has found. "exact" has no search.
    points, discretization
        For "two-stage", as in `discretize`, applied to the life left in whole nodes. By default
        every node is a point.

    Examples
    --------
    >>> from agerep.lifetime import Weibull
    >>> from agerep.opportunistic import Assembly, Part, decide
    >>> parts = [Part("disc", cost=100, life=6, age=6)]
    >>> parts.append(Part("vane", cost=30, life=Weibull(4, 9), age=7))
    >>> decide(Assembly(parts, visit_cost=150, horizon=30)).replace
    ('disc', 'vane')
    """
    nodes = Nodes.of(assembly)
    method = _resolved(nodes, method)
    choice = _chooser(method, check.generator(rng), time_limit, points, discretization)(nodes)
    waiting, _ = nodes.when_due()
    names, visits = np.array([part.name for part in assembly.parts], object), choice.visits
    wasted = names[choice.replace & ~nodes.due & ~nodes.optional].tolist()
    warnings = assembly._doubts() + choice.warnings
    warnings += doubt(
        bool(wasted), f"This method throws away {listed(wasted)}, though a new one is no better."
    )
    warn(warnings)
    same = math.isclose(choice.cost, waiting, rel_tol=1e-12) or waiting == 0
    saved = 0.0 if same else 1 - choice.cost / waiting
    return Decision(
        replace=tuple(names[choice.replace]),
        due=tuple(names[nodes.due]),
        expected_cost=choice.cost,
        standard_error=choice.error,
        when_due_cost=waiting,
        saving=saved,
        later_visits=None if visits is None else float(visits[1:].sum()),
        visit_probabilities=visits,
        method=method,
        warnings=warnings,
    )


def _resolved(nodes: Nodes, method: str) -> str:
    if check.choice("method", method, METHODS) == "auto":
        method = "exact" if Exact(nodes).quick else "rollout"
    if method == "exact":
        Exact(nodes).refuse_if_large()
    return method


def _chooser(
    method: str, rng: np.random.Generator, time_limit: float | None, points: int | None, way: str
) -> Callable[[Nodes], Choice]:
    limit = checked_limit(time_limit)
    check.choice("discretization", way, DISCRETIZATIONS)
    if points is not None and check.whole_number("points", points, 1) and method != "two-stage":
        raise InputError("points is for method='two-stage' alone")

    def at_means(nodes: Nodes) -> Choice:
        plan, gap = _program.schedule(nodes, limit)
        return Choice(plan[0], _program.cost_of(nodes, plan), warnings=_program.out_of_time(gap))

    choosers: dict[str, Callable[[Nodes], Choice]] = {
        "exact": exact,
        "rollout": lambda nodes: rollout(nodes, rng, limit),
        "two-stage": lambda nodes: two_stage(nodes, supports(nodes, points, way), rng, limit),
        "mean-life": at_means,
        "when-due": lambda nodes: Choice(nodes.due, *nodes.when_due()),
    }
    return choosers[method]


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    """A method in service.

    Attributes
    ----------
    cost, when_due_cost : array
        One for each replication, on the same lives.
    mean_cost, standard_error : float
    warnings : tuple of str
    """

    method: str
    cost: Floats
    when_due_cost: Floats
    mean_cost: float
    standard_error: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        line = (
            f"{self.method}: {number(self.mean_cost)} ± {number(self.standard_error, 2)}, against "
            f"{number(self.when_due_cost.mean())} when each part waits until it is due."
        )
        return paragraph([line], self.warnings)


def simulate(
    assembly: Assembly,
    *,
    method: str,
    replications: int,
    rng: Seed = None,
    time_limit: float | None = None,
    points: int | None = None,
    discretization: str = "sup",
) -> Simulation:
    """Run the machine to the horizon, and ask `decide` at every visit.

    The same `rng` gives every method the same lives. A decision is made once for each state that
    comes up, and `time_limit` is for each.
    """
    nodes, random = Nodes.of(assembly), check.generator(rng)
    count, method = check.whole_number("replications", replications, 1), _resolved(nodes, method)
    streams = np.random.default_rng(random.integers(1 << 63, size=2)).spawn(2)
    choose = _chooser(method, streams[1], time_limit, points, discretization)
    program, known = Exact(nodes), dict[bytes, Flags]()
    costs, waiting = list[float](), list[float]()
    with progress_bar(count, "replications") as report:
        for lives in nodes.batches(count, streams[0]):
            waiting.extend(nodes.run(None, nodes.due, lives)[0])
            if method == "exact":
                costs.extend(program.follow(lives)[0])
            elif method == "when-due":
                costs = waiting
            else:
                for own in lives:
                    costs.append(_serve(nodes, own, choose, known))
                    report(1)
    cost, unit = np.array(costs), max(costs) or 1.0  # squares of costs could overflow
    error = unit * (cost / unit).std(ddof=1) / math.sqrt(count) if count > 1 else math.inf
    warn(warnings := assembly._doubts())
    return Simulation(method, cost, np.array(waiting), float(cost.mean()), float(error), warnings)


def _serve(
    nodes: Nodes, lives: Shorts, choose: Callable[[Nodes], Choice], known: dict[bytes, Flags]
) -> float:
    """The cost of one service period. `known` keeps the decisions by state."""
    due, since = lives[0].astype(np.intp), np.full(len(nodes.due), -1)
    used, node, cost = np.zeros(len(due), np.intp), 0, 0.0
    while node < nodes.horizon:
        state = np.append(np.where(due == node, -2, since), node).tobytes()
        if state not in known:
            known[state] = choose(nodes.later(node, since, due == node)).replace
        parts = np.flatnonzero(known[state])
        used[parts] += 1
        due[parts], since[parts] = node + lives[used[parts], parts], node
        cost, node = cost + nodes.visit_cost + nodes.costs[parts].sum(), int(due.min())
    return cost
