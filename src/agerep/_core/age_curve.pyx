"""Age replacement on a step curve (Frickenstein, equation 1.3).

Between steps the cost falls, so the best age is a step. Of equally cheap ages the first is taken.
"""

from libc.math cimport INFINITY, exp, expm1, log1p

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at
from agerep._core.compare cimport clearly_less, just_above, lesser
from agerep._core.curve cimport Curves, alive_before, curve_at, open_curves, step_reaching
from agerep._core.interrupt cimport tick

cdef Stop NEW = Stop(0, 1, 0, 0, 0, INFINITY)


cdef inline void advance(Stop* stop, Terms terms, double alive, double age) noexcept nogil:
    """Move to a later age. All who fail on the way do so at the old one, and `alive` go on."""
    cdef double width = age - stop.age if alive > 0 else 0, worth, planned = alive
    stop.length += alive * width
    if terms.discount == 0:
        stop.worth, stop.failures = stop.length, 1 - alive
    else:
        worth = exp(-terms.discount * stop.age)
        stop.failures += worth * (stop.alive - alive)
        stop.worth -= alive * worth * expm1(-terms.discount * width) / terms.discount
        planned *= exp(-terms.discount * age)
    stop.age, stop.alive = age, alive
    stop.cost = (terms.failure * stop.failures + terms.preventive * planned) / stop.worth


cdef Py_ssize_t best_step(const Curve* curve, Terms terms, Stop* best, Stop* whole) except -2 nogil:
    """The best stop and the one that runs to failure. Returns the step, or the size for never."""
    cdef Stop stop = NEW
    cdef Py_ssize_t step, found = curve.size
    cdef double cheapest = INFINITY, alive = 1, length = 0, age = 0, spent, best_length = 0
    if terms.discount == 0:
        # `advance`, cut down: only a step that may be the best so far pays for a division.
        for step in range(curve.size):
            length += alive * (curve.time[step] - age) if alive > 0 else 0
            spent = terms.failure * (1 - alive) + terms.preventive * alive
            if spent < cheapest * length and clearly_less(spent / length, cheapest):
                found, cheapest, best_length = step, spent / length, length
            age, alive = curve.time[step], curve.survival[step]
        if found < curve.size:
            alive = alive_before(curve, found)
            best[0] = Stop(curve.time[found], alive, best_length, best_length, 1 - alive, cheapest)
        stop.length, stop.age = length, age
    else:
        for step in range(curve.size):
            advance(&stop, terms, alive_before(curve, step), curve.time[step])
            if clearly_less(stop.cost, cheapest):
                best[0], found, cheapest = stop, step, stop.cost
    advance(&stop, terms, 0, INFINITY)
    whole[0] = stop
    if terms.preventive >= terms.failure or found == curve.size:
        best[0], found = stop, curve.size
    tick(20.0 * curve.size)
    return found


cdef int tabulate(const Curve* curve, Terms terms, Stop* stops) except -1 nogil:
    """stops[k] is the stop at the step before k."""
    cdef Py_ssize_t step
    stops[0] = NEW
    for step in range(curve.size):
        stops[step + 1] = stops[step]
        advance(&stops[step + 1], terms, alive_before(curve, step), curve.time[step])
    return tick(20.0 * curve.size)


cdef inline double cost_in(
    const Curve* curve, Terms terms, const Stop* stops, Py_ssize_t step, double age
) noexcept nogil:
    cdef Stop stop = stops[step]
    advance(&stop, terms, alive_before(curve, step), age)
    return stop.cost


def optimal_age(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, double[:, ::1] out,
):
    """out[:, row] = age, cost rate, run-to-failure cost rate, failure probability, cycle length."""
    cdef Curves curves = open_curves(encoded)
    cdef Curve curve
    cdef Terms terms
    cdef Stop best, whole
    cdef Py_ssize_t row
    with nogil:
        for row in range(start, stop):
            curve = curve_at(&curves, row)
            terms = Terms(at(preventive, row), at(failure, row), at(discount, row))
            best_step(&curve, terms, &best, &whole)
            out[0, row], out[1, row] = best.age, lesser(best.cost, whole.cost)
            out[2, row], out[3, row], out[4, row] = whole.cost, 1 - best.alive, best.length


def cost_rate(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, const double[::1] ages, double[::1] out,
):
    """out[row] = the cost rate at ages[row]. Neighbouring rows with one curve share the work."""
    cdef Curves curves = open_curves(encoded)
    cdef Arena arena = Arena()
    cdef Stop* stops = <Stop*>arena.take(curves.width + 1, sizeof(Stop))
    cdef const double* tabulated = NULL
    cdef Curve curve
    cdef Terms terms = Terms(0, 0, 0)
    cdef Py_ssize_t row
    cdef double age
    with nogil:
        for row in range(start, stop):
            curve = curve_at(&curves, row)
            terms.preventive, terms.failure = at(preventive, row), at(failure, row)
            if curve.time != tabulated or terms.discount != at(discount, row):
                tabulated, terms.discount = curve.time, at(discount, row)
                tabulate(&curve, terms, stops)
            age = at(ages, row) + 0.0
            out[row] = cost_in(&curve, terms, stops, step_reaching(&curve, age), age)
            tick(200)


cdef double age_costing(
    const Curve* curve, Terms terms, const Stop* stops, Py_ssize_t step, double cost
) noexcept nogil:
    """Where the cost, falling from the step before to this one, passes a level."""
    cdef Stop stop = stops[step]
    cdef double alive = alive_before(curve, step), needed
    advance(&stop, terms, alive, stop.age)
    needed = terms.preventive + (terms.failure - terms.preventive) * stop.failures
    needed = (needed / (cost + terms.discount * terms.preventive) - stop.worth) / alive
    if terms.discount > 0:
        needed = -log1p(-terms.discount * needed * exp(terms.discount * stop.age)) / terms.discount
    return lesser(stop.age + needed, curve.time[step])


def near_optimal(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, double within, double[:, ::1] out,
):
    """out[:, row] = the ends of the stretch around the best age that costs up to `within` more."""
    cdef Curves curves = open_curves(encoded)
    cdef Arena arena = Arena()
    cdef Stop* stops = <Stop*>arena.take(curves.width + 1, sizeof(Stop))
    cdef Curve curve
    cdef Terms terms
    cdef Stop best, whole
    cdef Py_ssize_t row, step, found
    cdef double limit
    with nogil:
        for row in range(start, stop):
            curve = curve_at(&curves, row)
            terms = Terms(at(preventive, row), at(failure, row), at(discount, row))
            found = best_step(&curve, terms, &best, &whole)
            limit = just_above(best.cost * (1 + within))
            tabulate(&curve, terms, stops)
            step = found
            while step < curve.size:
                if cost_in(&curve, terms, stops, step + 1, curve.time[step]) > limit:
                    break
                step += 1
            out[1, row] = curve.time[step] if step < curve.size else INFINITY
            step = found
            while step > 0 and cost_in(&curve, terms, stops, step, curve.time[step - 1]) <= limit:
                step -= 1
                if stops[step + 1].cost > limit:    # only if a failure is the cheaper event
                    break
            if stops[step + 1].cost > limit if step < curve.size else True:
                out[0, row] = curve.time[step if step < curve.size else step - 1]
            else:
                out[0, row] = age_costing(&curve, terms, stops, step, limit)
