"""The global minimum of a cost over age, for hazards of any form, by branch and bound.

The bounds discard every stretch of ages that cannot beat the best found. What remains is halved
until each stretch's cost is known to 0.1%, and then the cost's derivative is solved for 0 in each
stretch where it changes sign. So a minimum can be missed only if it shares so short a stretch with
a maximum, and is then less than 0.1% cheaper than the answer.
"""

from libc.math cimport INFINITY, exp, log, sqrt

from agerep._core.compare cimport clearly_less, lesser
from agerep._core.interrupt cimport tick
from agerep._core.roots cimport ABOVE_RANGE, BELOW_RANGE, find_root

cdef double STRIDE = 1.5


cdef struct State:
    const Search* search
    Probe seen          # the cheapest probe so far
    Probe solved        # the cheapest with a derivative of 0
    double ceiling      # the cost to beat
    Probe anchor        # where the root finder's probes start from
    double target


cdef inline int visit(State* state, Probe* probe, double age) except -1 nogil:
    state.search.criterion(state.search.context, probe, age)
    if cost_of(probe) < cost_of(&state.seen):
        state.seen = probe[0]
        state.ceiling = lesser(state.ceiling, cost_of(probe))
    return tick(state.search.effort)


cdef int trend_at(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef State* state = <State*>context
    cdef Probe probe = state.anchor
    visit(state, &probe, state.anchor.cycle.age * exp(x))
    value[0] = probe.trend
    return 0


cdef int refine(State* state, const Probe* low, const Probe* high) except -1 nogil:
    cdef double bound = low.base + low.rising * high.falling
    cdef double ratio = high.cycle.age / low.cycle.age, x
    cdef Probe middle = low[0]
    if not clearly_less(bound, state.ceiling * (1 + 1e-11)):
        return 0
    if ratio > 1 + 1e-14 and (
        ratio > 1.05 or high.base + high.rising * low.falling > 1.001 * bound
    ):
        visit(state, &middle, low.cycle.age * sqrt(ratio))
        refine(state, low, &middle)
        return refine(state, &middle, high)
    if low.trend < 0 <= high.trend:
        state.anchor = low[0]
        x = 0.5 * log(ratio)
        find_root(trend_at, state, 0, log(ratio), &x)
        visit(state, &middle, low.cycle.age * exp(x))
        if clearly_less(cost_of(&middle), cost_of(&state.solved)):
            state.solved = middle
    return 0


cdef int cheapest(const Search* search, double never, Probe* best) except -1 nogil:
    """Find the cheapest age. Returns 0, and no probe, if none beats the cost `never`."""
    cdef State state
    cdef Probe low, high
    cdef bint refining
    state.search, state.ceiling = search, never
    state.seen = search.origin
    state.seen.base = INFINITY
    state.solved = state.seen
    if search.corner > 0:
        state.solved = search.origin
        visit(&state, &state.solved, search.corner)
    # The first pass only lowers the ceiling, so that the second can discard more.
    for refining in range(2):
        high = search.origin
        visit(&state, &high, search.first)
        while high.cycle.age < search.last:
            low = high
            visit(&state, &high, lesser(low.cycle.age * STRIDE, search.last))
            if refining:
                refine(&state, &low, &high)
    best[0] = state.solved
    if clearly_less(cost_of(&state.seen), cost_of(best)):
        best[0] = state.seen
    return clearly_less(cost_of(best), never)


cdef int excess_at(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef State* state = <State*>context
    cdef Probe probe = state.anchor
    visit(state, &probe, state.anchor.cycle.age * exp(x))
    value[0] = cost_of(&probe) / abs(state.target) - 1
    if state.target < 0:
        value[0] = -value[0]
    return 0


cdef double edge(
    const Search* search, const Probe* best, double cost, bint later
) except? -1 nogil:
    """Going later or earlier from the best age, where the cost first exceeds `cost`."""
    cdef State state
    cdef Probe near = best[0], far
    cdef double step = 0.02, x, bound
    cdef int outcome
    state.search, state.seen, state.ceiling = search, near, INFINITY
    state.target = cost if later else -cost
    while near.cycle.age > 1e-305 and (near.cycle.age < search.last or not later):
        far = near
        visit(&state, &far, near.cycle.age * exp(step if later else -step))
        if later:
            bound = far.base + far.rising * near.falling
        else:
            bound = near.base + near.rising * far.falling
        if step > 1e-3 and bound > 1.001 * cost:
            step *= 0.25    # the cost might leave the band and come back within this step
        elif cost_of(&far) > cost:
            state.anchor = near
            x = 0.5 * (step if later else -step)
            outcome = find_root(excess_at, &state, lesser(2 * x, 0), 2 * x if later else 0, &x)
            if outcome == ABOVE_RANGE or outcome == BELOW_RANGE:
                return near.cycle.age
            return near.cycle.age * exp(x)
        else:
            near, step = far, lesser(2 * step, 1)
    return INFINITY if later and near.cycle.age > 1e-305 else near.cycle.age * later
