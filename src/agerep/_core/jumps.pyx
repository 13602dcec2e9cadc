"""The most likely jumps λ of a cumulative hazard, when each failure lies in a span of intervals.

The log-likelihood, Σ count·log(1 − exp(−Σ λ over the span)) − Σ outliving·λ, is concave. EM steps,
which settle exact failures quickly, alternate with steps of the iterative convex minorant, which
empty the intervals that should be empty (Wellner and Zhan's hybrid).
"""

from libc.math cimport INFINITY, expm1, fabs, log1p
from libc.string cimport memset

from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick

cdef enum:
    MOST_ROUNDS = 3000


cdef Jumps new_jumps(Arena arena, Py_ssize_t capacity) except *:
    cdef Jumps jumps
    cdef Py_ssize_t n = capacity + 2
    jumps.spans, jumps.block = <Span*>arena.take(n, sizeof(Span)), arena.indices(n)
    jumps.outliving, jumps.jump = arena.doubles(n), arena.doubles(n)
    jumps.covering = arena.doubles(n)
    jumps.pull, jumps.total, jumps.weight = arena.doubles(n), arena.doubles(n), arena.doubles(n)
    jumps.level, jumps.direction = arena.doubles(n), arena.doubles(n)
    return jumps


cdef inline void clear(double* values, Py_ssize_t size) noexcept nogil:
    memset(values, 0, (size + 1) * sizeof(double))


cdef inline void spread(double* changes, const Span* span, double amount) noexcept nogil:
    changes[span.stop - 1] += amount
    if span.first:
        changes[span.first - 1] -= amount


cdef inline void accumulate(double* changes, Py_ssize_t size) noexcept nogil:
    """From the end, where the sums are smallest."""
    cdef Py_ssize_t j
    for j in range(size - 2, -1, -1):
        changes[j] += changes[j + 1]


cdef Py_ssize_t begin(Jumps* jumps) noexcept nogil:
    """Spread each failure evenly. Returns the number of intervals with a finite jump.

    The curve falls to 0 in the first interval that may hold a failure and that no unit is known to
    outlive. A failure whose span reaches it says no more than a running unit would.
    """
    cdef Py_ssize_t j, k, kept = 0, size = jumps.size
    clear(jumps.total, size)
    for k in range(jumps.spans_used):
        spread(jumps.total, jumps.spans + k, 1)
    accumulate(jumps.total, size)
    for j in range(size):
        if jumps.total[j] > 0 and jumps.outliving[j] == 0:
            size, jumps.size = j, j + 1
            break
    clear(jumps.covering, jumps.size)
    clear(jumps.jump, jumps.size)
    clear(jumps.total, jumps.size)
    for k in range(jumps.spans_used):
        if jumps.spans[k].stop <= size:
            jumps.spans[kept] = jumps.spans[k]
            kept += 1
    jumps.spans_used = kept
    for k in range(kept):
        spread(jumps.total, jumps.spans + k, 1)
        spread(jumps.covering, jumps.spans + k, jumps.spans[k].count)
        spread(
            jumps.jump, jumps.spans + k,
            jumps.spans[k].count / (jumps.spans[k].stop - jumps.spans[k].first),
        )
    accumulate(jumps.total, size)
    accumulate(jumps.covering, size)
    accumulate(jumps.jump, size)
    for j in range(size):
        if jumps.total[j] == 0:
            jumps.jump[j] = jumps.covering[j] = 0
        else:
            jumps.jump[j] = log1p(greater(jumps.jump[j], 1e-300) / jumps.outliving[j])
    if size < jumps.size:
        jumps.jump[size] = INFINITY
    return size


cdef int measure(Jumps* jumps, Py_ssize_t size, double length) except -1 nogil:
    """At `length` along the direction: each span's pull, summed over each interval, and the
    curvature in each value of the cumulative hazard.
    """
    cdef Py_ssize_t j, k
    cdef const Span* span
    cdef double odds, own
    jumps.total[0] = 0
    for j in range(size):
        jumps.total[j + 1] = greater(jumps.jump[j] + length * jumps.direction[j], 0)
        jumps.total[j + 1] += jumps.total[j]
    clear(jumps.pull, size)
    clear(jumps.weight, size)
    for k in range(jumps.spans_used):
        span = jumps.spans + k
        if span.stop == span.first + 1:
            own = jumps.jump[span.first] + length * jumps.direction[span.first]
        else:
            own = jumps.total[span.stop] - jumps.total[span.first]
        odds = 1 / expm1(greater(own, 1e-100))
        spread(jumps.pull, span, span.count * odds)
        jumps.weight[span.first] += span.count * odds * (1 + odds)
        jumps.weight[span.stop] += span.count * odds * (1 + odds)
    accumulate(jumps.pull, size)
    return tick(30.0 * (size + jumps.spans_used))


cdef double slope_along(const Jumps* jumps, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t j
    cdef double slope = 0
    for j in range(size):
        slope += jumps.direction[j] * (jumps.pull[j] - jumps.outliving[j])
    return slope


cdef void aim(Jumps* jumps, Py_ssize_t size) noexcept nogil:
    """Take a Newton step in each value of the cumulative hazard, and pool those out of order."""
    cdef Py_ssize_t j, top = 0
    cdef double gradient, weight, level, least = INFINITY
    for j in range(1, size + 1):
        if jumps.weight[j] > 0:
            least = lesser(jumps.weight[j], least)
    jumps.level[0], jumps.block[0] = 0, 0
    for j in range(1, size + 1):
        gradient = jumps.pull[j - 1] - jumps.outliving[j - 1]
        if j < size:
            gradient -= jumps.pull[j] - jumps.outliving[j]
        weight = greater(jumps.weight[j], 1e-6 * least)
        level = jumps.total[j] + gradient / weight
        while top and level <= jumps.level[top]:
            level += (jumps.level[top] - level) * jumps.weight[top] / (weight + jumps.weight[top])
            weight += jumps.weight[top]
            top -= 1
        top += 1
        jumps.level[top], jumps.weight[top], jumps.block[top] = level, weight, j
    for j in range(size):
        jumps.direction[j] = -jumps.jump[j]
    for j in range(top):
        level = greater(jumps.level[j + 1], 0) - greater(jumps.level[j], 0)
        jumps.direction[jumps.block[j]] += level


cdef int minorant_step(Jumps* jumps, Py_ssize_t size) except -1 nogil:
    """Leaves the jumps measured."""
    cdef Py_ssize_t j
    cdef double first, slope, length = 1 - 1e-9     # an EM step cannot revive a jump of 0
    aim(jumps, size)
    first = slope_along(jumps, size)
    for _ in range(30 if first > 0 else 0):
        measure(jumps, size, length)
        slope = slope_along(jumps, size)
        if slope >= -0.3 * first and slope < first:
            for j in range(size):
                jumps.jump[j] = greater(jumps.jump[j] + length * jumps.direction[j], 0)
            return 0
        length *= lesser(greater(first / (first - slope), 0.2), 0.7)
    return measure(jumps, size, 0)


cdef inline double share(const Jumps* jumps, Py_ssize_t j) noexcept nogil:
    """Roughly, of the failures that could be in an interval, the share that is."""
    return jumps.jump[j] * jumps.outliving[j] / jumps.covering[j]


cdef int best_jumps(Jumps* jumps) except -1 nogil:
    """Returns whether the conditions for a maximum were met. May shorten the size."""
    cdef Py_ssize_t j, size = begin(jumps)
    cdef double excess, worst = 0, pull
    clear(jumps.direction, size)
    for _ in range(MOST_ROUNDS):
        measure(jumps, size, 0)
        worst = 0
        for j in range(size):
            if jumps.covering[j] > 0:
                excess = jumps.pull[j] / jumps.outliving[j] - 1
                if excess < 0:
                    excess *= lesser(1e4 * share(jumps, j), 1)
                worst = greater(fabs(excess), worst)
        if worst < 1e-10 + 1e-15 * size:
            break
        minorant_step(jumps, size)
        for j in range(size):
            if jumps.covering[j] > 0:
                pull = greater(jumps.pull[j], 0) + jumps.covering[j]
                jumps.jump[j] *= pull / (jumps.outliving[j] + jumps.covering[j])
    for j in range(size):
        if not (jumps.covering[j] > 0 and share(jumps, j) > 1e-12):
            jumps.jump[j] = 0
    return worst < 1e-6
