"""The one-cycle criterion: the expected cost over length of a single cycle.

It is failure·∫₀ᵀ dF/t + preventive·S(T)/T. By parts, ∫ dF/t = F(T)/T + ∫ F/t² dt. It is infinite
at every age unless F vanishes faster than t at 0.
"""

from libc.math cimport INFINITY, exp, expm1, log

from agerep._core.best cimport offer
from agerep._core.compare cimport clearly_less, greater, lesser
from agerep._core.curve cimport Curve, alive_before
from agerep._core.cycle cimport Cycle
from agerep._core.life cimport Life, age_at, cumulative_hazard, effort, first_failure, hazard
from agerep._core.quadrature cimport NODES, integrate
from agerep._core.search cimport Probe, Search, cheapest, cost_of
from agerep._core.special cimport Hazard


cdef struct Single:
    const Life* life
    double preventive, failure


cdef void failed_per_age(void* context, const double* x, double* y) noexcept nogil:
    cdef int i
    for i in range(NODES):
        y[i] = -expm1(-cumulative_hazard(<const Life*>context, exp(x[i]))) * exp(-x[i])


cdef void probe_cycle(void* context, Probe* probe, double age) noexcept nogil:
    """The probe's `length` holds ∫ F/t² dt."""
    cdef const Single* single = <const Single*>context
    cdef Cycle* cycle = &probe.cycle
    cdef Hazard here = hazard(single.life, age)
    cycle.length += integrate(
        failed_per_age, <void*>single.life, log(cycle.age), log(age),
        1e-14 * (cycle.length + single.preventive / single.failure / greater(age, cycle.age)),
        False,
    )
    cycle.age, cycle.failures = age, -expm1(-here.cumulative)
    probe.base = single.failure * (cycle.failures / age + cycle.length)
    probe.rising, probe.falling = single.preventive, exp(-here.cumulative) / age
    probe.trend = (single.failure - single.preventive) * age * here.rate - single.preventive


cdef int best_of_life(Single* single, Best* best) except -1 nogil:
    cdef const Life* life = single.life
    cdef double ratio = lesser(single.preventive / single.failure, 1)
    cdef double head = greater(age_at(life, 1e-14 * ratio), 1e-300), power, failed
    cdef Hazard here = hazard(life, head)
    cdef Probe probe = Probe(Cycle(head, 0, 0, 0, 0), 0, 0, 0, -1)
    cdef Search search
    search.criterion, search.context, search.effort = probe_cycle, single, 30 * effort(life)
    # Below `head`, F is taken as a power of t.
    power, failed = head * here.rate / here.cumulative, here.cumulative / head
    if power > 1 + 1e-9:
        probe.cycle.length = failed / (power - 1)
    elif failed * life.early > 1e-9 * ratio:
        return 0
    search.origin, search.last = probe, lesser(age_at(life, 36), 1e300)
    if not clearly_less(head, search.last):     # all fail at one age, to within rounding
        best.cost = best.never = single.failure / head
        offer(best, head * (1 - 1e-12), single.preventive / head, 0)
        return 0
    probe_cycle(single, &probe, search.last)
    best.cost = best.never = probe.base
    if single.preventive < single.failure:
        search.first, search.corner = lesser(head, 0.5 * search.last), first_failure(life)
        if cheapest(&search, best.never, &probe):
            offer(best, probe.cycle.age, cost_of(&probe), probe.cycle.failures)
    return 0


cdef int best_one_cycle(
    Survival* survival, double preventive, double failure, Best* best
) except -1 nogil:
    cdef Single single = Single(survival.life, preventive, failure)
    cdef const Curve* curve = &survival.curve
    cdef double spent = 0, alive, t
    cdef Py_ssize_t step
    best[0] = Best(INFINITY, INFINITY, 1, INFINITY)
    if survival.life:
        return best_of_life(&single, best)
    for step in range(curve.size):
        alive, t = alive_before(curve, step), curve.time[step]
        if preventive < failure:
            offer(best, t, spent + preventive * alive / t, 1 - alive)
        alive -= alive_before(curve, step + 1)
        spent += failure * alive / t if alive > 0 else 0
    best.never = spent
    offer(best, INFINITY, spent, 1)
    return 0
