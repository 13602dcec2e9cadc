"""The solver for a semi-Markov chain: the density of entering each state, carried forward."""

import math
from functools import cached_property

import numpy as np

from agerep._core.semi_markov import carry
from agerep._costs import Costs
from agerep._types import Floats
from agerep.condition._piecewise import Piecewise
from agerep.condition._solver import Rule, Solver, thresholds
from agerep.lifetime import Distribution

# The functions of a stage.
_TIME, _FAILING, _LEAVING = range(3)
_TOLERANCE, _NEGLIGIBLE = 2e-9, 1e-13
#: The sojourn's cumulative hazards at which integrals are split.
_LEVELS = np.array([1e-12, 0.02, 0.7, 4, 30])
_ONLY_THRESHOLDS = (
    "The hazard does not rise with both age and state, so a rule that also heeds the time in a "
    "state, or stops replacing at some age, may cost less. This is only the best threshold rule "
    "that a local search found."
)
_INACCURATE = "A sojourn is too sharp to integrate well: the costs may have few right digits."


class SemiMarkovSolver(Solver):
    """`sojourns` begin with the present state's, of which `spent` has gone."""

    accuracy = 2e-9
    table_levels = (1e-5, 1e-3, 0.03, 0.7, 3, 8, 16)

    def __init__(
        self,
        baseline: Distribution,
        link: Floats,
        sojourns: tuple[Distribution, ...],
        origin: float,
        spent: float,
    ) -> None:
        super().__init__(baseline, link, origin)
        self.sojourns, self.spent, self.initial = sojourns, spent, np.eye(len(link))[0]
        self.trees = [stay._tree() for stay in sojourns]
        self.given = float(sojourns[0].cumulative_hazard(spent))
        first = self.trees[0].ages_at(self.given + _LEVELS) - spent
        self.cuts = [
            np.maximum(first, 1e-13 * spent),
            *(t.ages_at(_LEVELS) for t in self.trees[1:]),
        ]
        #: When the baseline's hazard begins. It may leap there, so panels must meet there.
        self.onset = self.tree.ages_at(np.zeros(1)) - origin
        #: Times in service are kept in this unit, which is about the mean life or less.
        self.unit = float(min(self.time_to(1 / link[:1])[0], self.cuts[0][2] + self.soon))

    def _stages(self, ages: Floats) -> list[Piecewise]:
        """One for each state that is reached, up to its age of replacement."""
        stages: list[Piecewise] = []
        for state, age in enumerate(np.minimum(ages, self.last)):
            stage = self._next(state, stages[-1], age) if state else self._first(age)
            if stage is None:
                break
            stages.append(stage)
        return stages

    def _first(self, age: float) -> Piecewise | None:
        link, stay = self.link[0], self.sojourns[0]

        def densities(t: Floats) -> Floats:
            aged, stayed = self.origin + t, self.spent + t
            gathered = link * (self.baseline.cumulative_hazard(aged) - self.survived)
            inside = t * np.exp(self.given - stay.cumulative_hazard(stayed) - gathered)
            rates = [np.full(len(t), 1 / self.unit), link * self.baseline.hazard(aged)]
            return np.asarray(inside * np.minimum(np.array([*rates, stay.hazard(stayed)]), 1e300))

        marks = np.append(self.cuts[0], self.time_to(_LEVELS / link))
        start = max(min(marks.min(), 1e-11 * min(self.unit, age)), 1e-280)
        end = min(age, marks[len(_LEVELS) - 1], marks[-1])
        if end <= start:
            return None
        return Piecewise.fitted(
            densities, _edges(np.append(marks, self.onset), start, end, 1), _TOLERANCE
        )

    def _next(self, state: int, before: Piecewise, age: float) -> Piecewise | None:
        entered, link = np.maximum.accumulate(before.totals[_LEAVING]), self.link[state]
        if entered[-1] < 10 * _NEGLIGIBLE:
            return None
        low = int(np.searchsorted(entered, _NEGLIGIBLE)) - 1
        high = int(np.searchsorted(entered, entered[-1] - _NEGLIGIBLE))
        edges = before.edges[low : high + 1]
        series = np.ascontiguousarray(before.series[_LEAVING, low:high])
        final = state == len(self.trees)
        stay, cuts = (
            (None, _LEVELS[:0]) if final else (self.trees[state].over(()), self.cuts[state])
        )

        def densities(t: Floats) -> Floats:
            out, terms = np.empty((3, len(t))), (link, self.origin, edges, series, cuts)
            carry(self.tree.over(()), stay, *terms, t, _TOLERANCE / 10, out)
            out[_TIME] *= t / self.unit
            return out

        start, latest = np.exp(edges[[0, -1]])
        reached = self.baseline.cumulative_hazard(self.origin + latest) - self.survived
        end = min(age, self.time_to(np.array([reached + 32 / link]))[0])
        end = end if final else min(end, latest + cuts[-1])
        if end <= start:
            return None
        shares = entered[-1] * np.array([0, 0.02, 0.5, 0.98, 1])
        marks = np.clip(np.exp(np.interp(shares, entered, before.edges)), start, latest)
        marks = marks if final else np.append(marks, marks + cuts)
        marks = np.append(marks, self.onset)
        arrived = before.up_to_one(end)[_LEAVING]
        for fineness in (1, 8, 64):
            stage = Piecewise.fitted(densities, _edges(marks, start, end, fineness), _TOLERANCE)
            # All who came must have failed, left or stayed. If not, a narrow peak was missed.
            stayed = stage.at(np.array(end))[_TIME] * self.unit / end
            if abs(arrived - stage.totals[1:, -1].sum() - stayed) < 1e-7 * max(self.unit / end, 1):
                return stage
        self._doubt(_INACCURATE)
        return stage

    @cached_property
    def free(self) -> list[Piecewise]:
        """The stages when nothing is replaced.

        They serve for any thresholds that never rise: a unit that is short of its own state's
        threshold was short of all the earlier ones.
        """
        return self._stages(np.full(len(self.link), math.inf))

    def follow(self, ages: Floats) -> Rule:
        stages = self.free if (ages[1:] <= ages[:-1]).all() else self._stages(ages)
        totals = np.zeros(3)
        for stage, age in zip(stages, ages.tolist(), strict=False):
            totals += stage.up_to_one(age)
            if self.cut_short and age > self.last:
                totals[_FAILING] += stage.at(np.array(self.last))[_TIME] * self.unit / self.last
        outcome = np.zeros((len(ages), 2))
        outcome[0] = totals[_TIME] * self.unit, totals[_FAILING]
        return Rule(thresholds(ages), *self.born(outcome))

    @cached_property
    def monotone(self) -> bool:
        """Whether Bergman's control limit is best (Wu, theorem 3-1)."""
        rates = self.scan[1]
        return bool(
            (rates[1:] >= rates[:-1] * (1 - 1e-7)).all() and (np.diff(self.link) >= 0).all()
        )

    def at_limit(self, limit: float) -> Rule:
        if self.monotone:
            return self.follow(self._ages_at_hazard(limit * (1 + 1e-12) / self.link))
        self._doubt(_ONLY_THRESHOLDS)
        grid = np.geomspace(self.unit * 1e-5, self.last, 1500)
        grid = np.concatenate([[0], np.union1d(grid, self.scan[0]), [math.inf]])
        best, ages = [np.zeros(len(grid))], np.zeros(len(self.link))
        for stage in reversed(self.free):
            time, failing, _ = stage.up_to(grid)
            best.append(failing - limit * self.unit * time + np.minimum.accumulate(best[-1]))
        top = len(grid)
        for state, values in enumerate(best[:0:-1]):
            top = 1 + int(np.flatnonzero(values[:top] <= values[:top].min() + 1e-12)[-1])
            ages[state] = grid[top - 1]
        return self.follow(ages)

    def best(self, costs: Costs) -> Rule:
        rule = super().best(costs)
        if self.monotone or costs.failure <= costs.preventive:
            return rule
        for nudges in (
            [0, 0.3, 3, math.inf],
            [0.6, 1.6],
            *([1 / s, s] for s in (1.2, 1.05, 1.015)),
        ):
            for state in reversed(range(len(self.link))):
                for nudge in nudges:
                    rule = self._nudged(rule, state, nudge, costs)
        return rule

    def _nudged(self, rule: Rule, state: int, factor: float, costs: Costs) -> Rule:
        for _ in range(6):
            ages = rule.ages
            ages[state] = factor * (ages[state] if 0 < ages[state] < math.inf else rule.length)
            other = self.follow(ages)
            if not other.cost_rate(costs) < rule.cost_rate(costs) * (1 - 1e-8):
                break
            rule = other
        return rule

    @cached_property
    def _log_scan(self) -> tuple[Floats, Floats]:
        ages, rates = self.scan
        return np.log(np.clip(rates, 1e-300, 1e300)), np.log(ages)

    def _ages_at_hazard(self, wanted: Floats) -> Floats:
        # A power of age, such as a Weibull's hazard, is a straight line in logarithms.
        guess = np.exp(np.interp(np.log(wanted), *self._log_scan))
        right = np.abs(self.baseline.hazard(guess) / wanted - 1) < 1e-11
        ages, rates = self.scan
        if (right & (rates[0] < wanted) & (wanted <= rates[-1])).all():
            return np.asarray(guess)
        place = np.searchsorted(np.maximum.accumulate(rates), wanted)
        low, high = np.append(1e-6 * ages[0], ages)[place], np.append(ages, ages[-1])[place]
        found = right[(place > 0) & (place < len(ages))].all()
        for _ in range(0 if found else 6):
            width = (high - low) / 80
            trial = low[:, None] + width[:, None] * np.arange(1, 80)
            low = low + width * (self.baseline.hazard(trial) < wanted[:, None]).sum(axis=1)
            high = low + width
        # The early side, since the hazard may leap there.
        return np.select([place == 0, place == len(ages)], [0.0, math.inf], guess if found else low)

    def reaches_the_end(self) -> bool:
        # The kernel loses sight of units a little rarer than these.
        times = np.geomspace(min(self.unit, self.last), self.last, 2000)
        service = self.unit * np.sum([stage.at(times)[_TIME] for stage in self.free], axis=0)
        rare = service < 1e-11 * times
        rare[-1] = True
        return bool(service[rare].max() < 1e-4 * self.never.length)

    def hazards(self, times: Floats) -> tuple[Floats, Floats]:
        time, density, _ = np.sum([stage.at(times) for stage in self.free], axis=0) / times
        failed = np.clip(np.sum([s.up_to(times)[_FAILING] for s in self.free], axis=0), 1e-300, 0.6)
        alive = np.where(failed < 0.5, 1 - failed, np.maximum(time * self.unit, 1e-30))
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive)), density / alive


def _edges(marks: Floats, start: float, end: float, fineness: int) -> Floats:
    """First panels in log time: between the marks, and none very wide."""
    low, high = math.log(start), math.log(end)
    inner = np.log(marks[(marks > start * (1 + 1e-6)) & (marks < end * (1 - 1e-6))])
    edges = np.unique([low, *inner, high])
    pieces = np.ceil(np.diff(edges) / 9) * fineness
    ends = np.append(0, pieces.cumsum())
    return np.asarray(np.interp(np.arange(ends[-1] + 1), ends, edges))
