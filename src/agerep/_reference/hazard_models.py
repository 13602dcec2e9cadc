"""Wu's formulas for three states in a row and a Weibull baseline of scale 1, by SciPy's `quad`."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from scipy import integrate

Function = Callable[[float], float]


def _quad(f: Function, low: float, high: float) -> float:
    return float(integrate.quad(f, low, high, epsabs=1e-8, epsrel=1e-8)[0]) if high > low else 0.0


def semi_markov_cycle(
    shape: float, link: Sequence[float], pdf: Function, sf: Function, ages: Sequence[float]
) -> tuple[float, float]:
    """The cycle's length and failure probability, by the five cases of equations 3.30 and 3.31."""
    t0, t1, t2 = ages

    def stay(state: int, start: float, end: float, want_length: bool) -> float:
        """For a unit that is in one state from `start` to `end`."""
        if want_length:
            return _quad(lambda t: math.exp(link[state] * (start**shape - t**shape)), start, end)
        return 1 - lasts(state, start, end)

    def lasts(state: int, start: float, end: float) -> float:
        return math.exp(link[state] * (start**shape - end**shape))

    def expected(want_length: bool) -> float:
        def given_first(s0: float) -> float:
            def given_both(s1: float) -> float:
                last = lasts(1, s0, s1) * stay(2, s1, t2, want_length) if s1 < t2 else 0
                return pdf(s1 - s0) * (stay(1, s0, s1, want_length) + last)

            later = 0.0
            if s0 < t1:
                later = _quad(given_both, s0, t2) + _quad(given_both, max(s0, t2), t1)
                later += sf(t1 - s0) * stay(1, s0, t1, want_length)
            return pdf(s0) * (stay(0, 0, s0, want_length) + lasts(0, 0, s0) * later)

        moved = _quad(given_first, 0, t2) + _quad(given_first, t2, t1) + _quad(given_first, t1, t0)
        return moved + sf(t0) * stay(0, 0, t0, want_length)

    return expected(True), expected(False)


def optimal_semi_markov(
    shape: float,
    link: Sequence[float],
    pdf: Function,
    sf: Function,
    preventive: float,
    failure: float,
) -> float:
    """Algorithm 3-1, which starts from the cost of running to failure."""
    cost, ages = math.inf, [math.inf] * 3
    while True:
        length, failing = semi_markov_cycle(shape, link, pdf, sf, ages)
        before, cost = cost, (preventive + (failure - preventive) * failing) / length
        if before - cost < 1e-7 * cost:
            return cost
        ages = [(cost / (failure - preventive) / f / shape) ** (1 / (shape - 1)) for f in link]


def optimal_periodic(
    shape: float,
    link: Sequence[float],
    rate: float,
    interval: float,
    preventive: float,
    failure: float,
) -> float:
    """Algorithm 2-1, with the recursions of section 2.5."""

    def reaches(state: int, goal: int | None, start: float, end: float) -> float:
        """The chance of being alive at `end`, in the state `goal` or in any (section 2.4)."""

        def stays(t: float) -> float:
            return math.exp(
                link[state] * (start**shape - t**shape) - rate * (t - start) * (state < 2)
            )

        chance = stays(end) if goal in (None, state) else 0.0
        if state < 2 and goal != state:
            chance += _quad(
                lambda s: rate * stays(s) * reaches(state + 1, goal, s, end), start, end
            )
        return chance

    @cache
    def span(k: int, state: int) -> tuple[float, list[float]]:
        start, end = k * interval, (k + 1) * interval
        moves = [reaches(state, j, start, end) if j >= state else 0 for j in range(3)]
        return _quad(lambda t: reaches(state, None, start, t), start, end), moves

    def cost_under(limit: float) -> float:
        @cache
        def onward(k: int, state: int) -> tuple[float, float]:
            length, moves = span(k, state)
            failing = 1 - sum(moves)
            if k and (failure - preventive) * failing >= limit * length:
                return 0, 0
            for j in range(state, 3):
                length += moves[j] * onward(k + 1, j)[0]
                failing += moves[j] * onward(k + 1, j)[1]
            return length, failing

        length, failing = onward(0, 0)
        return (preventive + (failure - preventive) * failing) / length

    cost = failure / _quad(lambda t: reaches(0, None, 0, t), 0, math.inf)
    while (better := cost_under(cost)) < cost * (1 - 1e-12):
        cost = better
    return cost
