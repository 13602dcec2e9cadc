"""The best age on the posterior mean of many candidate lives, corrected by the records.

The candidates' hazards are constant within cells. Their mean hazard is then multiplied, in each
neighbourhood, by (failures seen + TRUST)/(failures it expects + TRUST). So the families guide the
first decisions, and the records have the last word whatever the true life is.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log

from agerep._core.compare cimport greater, lesser

cdef double TRUST = 25
cdef Py_ssize_t REACH = 12


cdef Average new_average(Arena arena, tuple prior) except *:
    """The caller keeps `prior` alive."""
    cdef const double[::1] edges = prior[0]
    cdef const double[:, ::1] cumulative = prior[1], survival = prior[2]
    cdef Py_ssize_t n = edges.shape[0], lives = survival.shape[0]
    return Average(
        lives, n - 1, &edges[0], &cumulative[0, 0], &survival[0, 0], arena.doubles(lives),
        arena.doubles(n), arena.doubles(n), arena.doubles(n), arena.doubles(n),
    )


cdef void forget(Average* average) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(average.lives):
        average.log_weight[i] = 0
    for i in range(average.cells):
        average.failures[i] = average.exposure[i] = 0


cdef void observe(Average* average, double age, bint failed) noexcept nogil:
    cdef Py_ssize_t i, cell = 0
    cdef double width, part
    while cell + 1 < average.cells and average.edges[cell + 1] < age:
        average.exposure[cell] += 1
        cell += 1
    width = average.edges[cell + 1] - average.edges[cell]
    part = lesser((age - average.edges[cell]) / width, 1)
    failed = failed and age <= average.edges[average.cells]
    average.exposure[cell] += part
    average.failures[cell] += failed
    cdef const double* before = average.cumulative + cell * average.lives
    cdef const double* after = before + average.lives
    for i in range(average.lives):
        average.log_weight[i] -= before[i] + part * (after[i] - before[i])
    for i in range(average.lives if failed else 0):
        average.log_weight[i] += log(after[i] - before[i] + 1e-12)


cdef void mean_hazards(Average* average) noexcept nogil:
    """mean[cell] = the hazard gathered in it."""
    cdef Py_ssize_t i, j, n = average.cells + 1
    cdef double top = -INFINITY, weight
    cdef double* mean = average.mean
    cdef const double* survival
    for i in range(average.lives):
        top = greater(average.log_weight[i], top)
    for j in range(n):
        mean[j] = 1e-200
    for i in range(average.lives):
        if average.log_weight[i] > top - 10:
            weight, survival = exp(average.log_weight[i] - top), average.survival + i * n
            for j in range(n):
                mean[j] += weight * survival[j]
    for j in range(n - 1):
        mean[j] = log(mean[j] / mean[j + 1]) + 1e-15
        average.expected[j] = mean[j] * average.exposure[j]


cdef double best_average_age(Average* average, double ratio) noexcept nogil:
    """A failure costs 1. The least of the local minima, each where `trend` rises through 0."""
    cdef Py_ssize_t j, k
    cdef double seen, expected, near, risk, width, cost, trend, before = -INFINITY
    cdef double alive = 1, area = 0, lowest = INFINITY, best = INFINITY, middle, previous = 0
    mean_hazards(average)
    for j in range(average.cells):
        seen = expected = TRUST
        for k in range(max(j - REACH + 1, 0), min(j + REACH, average.cells)):
            near = 1 - fabs(<double>(k - j)) / REACH
            seen += near * average.failures[k]
            expected += near * average.expected[k]
        risk, width = average.mean[j] * seen / expected, average.edges[j + 1] - average.edges[j]
        area -= alive * width * expm1(-0.5 * risk) / risk
        alive *= exp(-0.5 * risk)
        cost = (1 - alive + ratio * alive) / area
        middle = average.edges[j] + width / 2
        trend = (1 - ratio) * risk / width - cost
        if before < 0 <= trend and cost < lowest:
            lowest, best = cost, middle - (middle - previous) * trend / (trend - before)
        area -= alive * width * expm1(-0.5 * risk) / risk
        alive *= exp(-0.5 * risk)
        before, previous = trend, middle
    return best if lowest < (1 - 1e-4) / area else INFINITY
