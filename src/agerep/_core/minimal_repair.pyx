"""Minimal repair: a failure is mended and leaves the unit as old as it was, until it is replaced.

The cost rate is (preventive + failure·H(T))/T, which rises where T·h − H > preventive/failure.
"""

from libc.math cimport INFINITY, exp, log, pow

from agerep._core.best cimport offer
from agerep._core.compare cimport greater, lesser
from agerep._core.curve cimport Curve, alive_before
from agerep._core.cycle cimport new_cycle
from agerep._core.life cimport (
    COMPETING, GAMMA, TABLE, WEIBULL, Life, age_at, effort, first_failure, hazard, is_family,
    last_known,
)
from agerep._core.roots cimport FOUND, find_root
from agerep._core.search cimport Probe, Search, cheapest, cost_of
from agerep._core.special cimport Hazard


cdef struct Repairs:
    const Life* life
    double preventive, failure


cdef double final_rate(const Life* life) noexcept nogil:
    """The hazard's limit at great ages. A table's is judged from its trend at its end."""
    cdef const Life* part = life.first
    cdef double total = 0 if life.kind == COMPETING else INFINITY, end, rate
    if life.kind == TABLE and life.table[1] == INFINITY:
        end = last_known(life)
        rate = hazard(life, end).rate
        total = log(rate / hazard(life, 0.99 * end).rate) / 0.01
        return INFINITY if total > 0.05 else 0 if total < -0.05 else rate
    if not part:
        return hazard(life, INFINITY).rate
    while part:
        if life.kind == COMPETING:
            total += part.weight * final_rate(part)
        elif part.weight > 0:
            total = lesser(final_rate(part), total)
        part = part.next
    return total


cdef void probe_repairs(void* context, Probe* probe, double age) noexcept nogil:
    cdef const Repairs* repairs = <const Repairs*>context
    cdef Hazard here = hazard(repairs.life, age)
    probe.cycle.age, probe.cycle.cumulative = age, here.cumulative
    probe.rising, probe.falling = repairs.preventive + repairs.failure * here.cumulative, 1 / age
    probe.trend = repairs.failure * age * here.rate - probe.rising


cdef int rise(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef const Repairs* repairs = <const Repairs*>context
    cdef double t = repairs.life.early * exp(x)
    cdef Hazard here = hazard(repairs.life, t)
    value[0] = INFINITY
    if here.cumulative < INFINITY:
        value[0] = greater(t * here.rate - here.cumulative, 0)
        value[0] = log(value[0] * repairs.failure / repairs.preventive)
    return 0


cdef int best_of_life(Repairs* repairs, Best* best) except -1 nogil:
    cdef const Life* life = repairs.life
    cdef double ratio = repairs.preventive / repairs.failure, x = 0
    cdef Probe probe = Probe(new_cycle(life), 0, repairs.preventive, INFINITY, -1)
    cdef Search search
    search.criterion, search.context, search.effort = probe_repairs, repairs, effort(life)
    search.origin, search.first, search.last, search.corner = probe, 0, 0, 0
    if life.kind == WEIBULL:
        if life.shape <= 1:
            return 0
        probe_repairs(repairs, &probe, life.scale * pow(ratio / (life.shape - 1), 1 / life.shape))
    elif is_family(life):
        # Past this, a gamma's saving is lost in rounding.
        if find_root(rise, repairs, -700, 18 if life.kind == GAMMA else 700, &x) != FOUND:
            return 0
        probe_repairs(repairs, &probe, life.early * exp(x))
    else:
        probe_repairs(repairs, &probe, age_at(life, probe.cycle.cumulative + lesser(ratio, 1)))
        search.first = greater(repairs.preventive / cost_of(&probe), 1e-300)
        search.last = lesser(age_at(life, greater(1e4 * ratio, 50)), last_known(life))
        search.corner = first_failure(life)
        if not cheapest(&search, best.never, &probe):
            return 0
    offer(best, probe.cycle.age, cost_of(&probe), probe.cycle.cumulative)
    return 0


cdef int best_minimal_repair(
    Survival* survival, double preventive, double failure, Best* best
) except -1 nogil:
    """A curve's H is Nelson and Aalen's, and it cannot be run past its last record."""
    cdef Repairs repairs = Repairs(survival.life, preventive, failure)
    cdef const Curve* curve = &survival.curve
    cdef double never = failure * final_rate(survival.life) if survival.life else INFINITY
    cdef double expected = 0
    cdef Py_ssize_t step
    best[0] = Best(INFINITY, never, INFINITY, never)
    if survival.life:
        return best_of_life(&repairs, best) if never > 0 else 0
    for step in range(curve.size):
        offer(
            best, curve.time[step], (preventive + failure * expected) / curve.time[step], expected
        )
        if curve.survival[step] == 0:
            break
        expected += 1 - curve.survival[step] / alive_before(curve, step)
    return 0
