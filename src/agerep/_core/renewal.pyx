"""The renewal equation N = D + W∗N on an even grid.

W is the distribution of the time from a new unit to the next failure, through any planned
replacements at a limit. N is taken as straight between nodes and integrated exactly against W,
through W's mean over each cell. That keeps the long-run rate exact on any grid, leaves an error of
the order of the step squared, and is exact if all events fall on nodes.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, floor, round

from agerep._core.compare cimport greater, just_above
from agerep._core.interrupt cimport tick
from agerep._core.survival cimport area_to, hazard_before, hazard_through, pace


cdef Renewal new_renewal(Arena arena, Py_ssize_t capacity) except *:
    cdef Renewal renewal
    cdef Py_ssize_t n = capacity + 2
    renewal.first, renewal.later = arena.doubles(n), arena.doubles(n)
    renewal.total, renewal.weights = arena.doubles(n), arena.doubles(n)
    renewal.failed, renewal.on_lattice = arena.doubles(n), False
    return renewal


cdef double common_step(
    const double* values, Py_ssize_t n, double step, double least
) noexcept nogil:
    """The greatest step that divides `step` (unless it is 0) and each finite value, or −1 if that
    is below `least`.
    """
    cdef double rest, size
    cdef Py_ssize_t i
    for i in range(n):
        rest = size = values[i]
        if step < 0 or size == 0 or size == INFINITY:
            continue
        size = greater(size, step)
        while rest > 1e-9 * least + 1e-11 * size:
            step, rest = rest, fabs(step - rest * round(step / rest))
        if step < least:
            return -1
        step = size / round(size / step)    # sheds the rounding of Euclid's algorithm
    return step


cdef double hazard_to_failure(const Survival* survival, double limit, double t) noexcept nogil:
    """−log(1 − W(t))."""
    cdef double turns = floor(just_above(t) / limit)
    if turns == 0:
        return hazard_through(survival, t)
    t = greater(t - turns * limit, 0)
    return turns * hazard_before(survival, limit) + hazard_through(survival, t)


cdef int weigh(Renewal* renewal, Survival* survival, double limit) except -1 nogil:
    """weights[j] = the mean of 1 − W over cell j, and failed[j] = W at node j."""
    cdef double each = hazard_before(survival, limit), cycle = 0, before = 0, area, turns, t
    cdef Py_ssize_t j
    if limit < (renewal.size + 2) * renewal.step:
        cycle = area_to(survival, limit)
    for j in range(renewal.size + 1):
        t = (j + 1) * renewal.step
        turns = floor(t / limit)
        if turns == 0:
            area = area_to(survival, t)
        else:
            area = cycle * (expm1(-turns * each) / expm1(-each) if each > 0 else turns)
            area += exp(-turns * each) * area_to(survival, t - turns * limit)
        renewal.weights[j], before = (area - before) / renewal.step, area
        renewal.failed[j] = -expm1(-hazard_to_failure(survival, limit, j * renewal.step))
        tick(5 * pace(survival))
    return 0


cdef inline double convolve(const double* weights, const double* last, Py_ssize_t n) noexcept nogil:
    """Σ weights[j]·last[−j] for j from 1 below n."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t j = 1
    while j + 3 < n:
        a += weights[j] * (last - j)[0]
        b += weights[j + 1] * (last - j - 1)[0]
        c += weights[j + 2] * (last - j - 2)[0]
        d += weights[j + 3] * (last - j - 3)[0]
        j += 4
    while j < n:
        a += weights[j] * (last - j)[0]
        j += 1
    return (a + b) + (c + d)


cdef int solve(Renewal* renewal, Survival* survival, double limit, bint from_new) except -1 nogil:
    """Fill in `later` and `total`, from `first`, or for one new unit."""
    cdef Py_ssize_t i
    cdef double* weights = renewal.weights
    cdef double* total = renewal.total
    cdef double alive, rest
    weigh(renewal, survival, limit)
    if from_new:
        for i in range(renewal.size + 1):
            renewal.first[i] = renewal.failed[i]
    total[0] = renewal.first[0] / (1 - renewal.failed[0])
    renewal.later[0], alive = total[0] - renewal.first[0], weights[0]
    for i in range(1, renewal.size + 1):
        rest = convolve(weights, total + i, i) + (renewal.failed[i] - (1 - alive)) * total[0]
        total[i] = (renewal.first[i] + rest) / weights[0]
        renewal.later[i] = total[i] - renewal.first[i]
        weights[i], alive = alive - weights[i], weights[i]
        tick(i)
    return 0


cdef double look_up(const Renewal* renewal, const double* values, double t) noexcept nogil:
    """One of the renewal's arrays, at a time up to its last node's."""
    cdef double place = greater(t / renewal.step, 0)
    cdef Py_ssize_t node = <Py_ssize_t>(place + 1e-7)
    if renewal.on_lattice or node >= renewal.size:
        return values[node if node < renewal.size else renewal.size]
    return values[node] + (place - node) * (values[node + 1] - values[node])
