"""The linear equations of a Markov process with a hazard, by four-stage Radau IIA.

The method has order 7, and stays stable however large a link or a rate is.

Over a step far longer than the stays, the equations' diagonal is nearly all cancelled by the other
states, and rounding would swamp what is left: the hazard. Such a step carries the sums over the
states through the elimination, and rebuilds the diagonal from them, as Grassmann, Taksar and
Heyman's method does for a stationary distribution.
"""

from libc.math cimport INFINITY, copysign, fabs, pow
from libc.string cimport memcpy, memset

from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick
from agerep._core.life cimport cumulative_hazard, effort, hazard
from agerep._core.quadrature cimport NODE, NODES, WEIGHT

cdef enum:
    STAGES = 4

cdef double TOLERANCE = 2e-10
cdef double STIFF = 1000    # stays in a step
cdef double AT[STAGES]
cdef double SHARE[STAGES][STAGES]


cdef void build_tableau() noexcept:
    cdef int i, j, k, node
    cdef double term
    AT[:] = [0.08858795951270395, 0.4094668644407347, 0.7876594617608471, 1]
    for i in range(STAGES):
        for j in range(STAGES):
            for node in range(NODES):
                term = AT[i] * WEIGHT[node]
                for k in range(STAGES):
                    if k != j:
                        term *= (AT[i] * NODE[node] - AT[k]) / (AT[j] - AT[k])
                SHARE[i][j] += term


build_tableau()


cdef Flow new_flow(
    Arena arena, const Life* baseline, const double* rates, const double* link, Py_ssize_t states
) except *:
    cdef Flow flow
    cdef Py_ssize_t i, size = states * (states + 2)
    memset(&flow, 0, sizeof(Flow))
    flow.baseline, flow.rates, flow.link, flow.states = baseline, rates, link, states
    flow.running = <bint*>arena.take(states, sizeof(bint))
    flow.matrix = arena.doubles(STAGES * (states + 1) * (STAGES * (states + 1) + states + 2))
    flow.whole, flow.halves = arena.doubles(size), arena.doubles(size)
    for i in range(states):
        flow.running[i] = True
        flow.quickest = greater(flow.quickest, -rates[i * states + i])
        flow.worst = greater(flow.worst, link[i])
    return flow


cdef void rebuild_diagonal(
    double* matrix, Py_ssize_t k, Py_ssize_t rows, Py_ssize_t width, Py_ssize_t height
) noexcept nogil:
    """The block at row and column k, as its sum less the blocks that are still to be eliminated."""
    cdef Py_ssize_t a, b, j
    cdef double own
    for a in range(STAGES):
        for b in range(STAGES):
            if height > rows:
                own = matrix[(rows + a) * width + k + b]
                for j in range(k // STAGES + 1, rows // STAGES):
                    own -= matrix[(j * STAGES + a) * width + k + b]
            else:
                own = matrix[(k + a + 1) * width - STAGES + b]
                for j in range(k // STAGES + 1, rows // STAGES):
                    own -= matrix[(k + a) * width + j * STAGES + b]
            matrix[(k + a) * width + k + b] = own


cdef void eliminate(
    double* matrix, Py_ssize_t rows, Py_ssize_t width, Py_ssize_t height, bint summed
) noexcept nogil:
    """Solve in place, pivoting within each state. The right-hand sides follow the square part.

    If `summed`, the blocks' sums are in extra rows if there are any, or else in the last columns.
    """
    cdef Py_ssize_t i, j, k, best
    cdef double* top
    cdef double* row
    cdef double factor
    for k in range(rows):
        if summed and k % STAGES == 0:
            rebuild_diagonal(matrix, k, rows, width, height)
        best, top = k, matrix + k * width
        for i in range(k + 1, k - k % STAGES + STAGES):
            if fabs(matrix[i * width + k]) > fabs(matrix[best * width + k]):
                best = i
        row, factor = matrix + best * width, 1 / matrix[best * width + k]
        for j in range(k, width):
            row[j], top[j] = top[j], row[j] * factor
        for i in range(k + 1, height):
            row, factor = matrix + i * width, matrix[i * width + k]
            if factor != 0:
                for j in range(k + 1, width):
                    row[j] -= factor * top[j]
    for k in range(rows - 1, 0, -1):
        top = matrix + k * width
        for i in range(k):
            row, factor = matrix + i * width, matrix[i * width + k]
            for j in range(rows, width if factor != 0 else rows):
                row[j] -= factor * top[j]


cdef double leap(Flow* flow, double t, double step, double* y) except? -1 nogil:
    """One step in place, backwards if it is negative. Returns its sum of the baseline's hazard."""
    cdef Py_ssize_t n = flow.states, m = flow.columns, rows = STAGES * n, width = rows + m
    cdef Py_ssize_t i, j, a, b
    cdef double risk[STAGES]
    cdef double size = fabs(step), total = 0
    cdef double* row
    cdef double* sums
    cdef Py_ssize_t height = rows
    cdef bint stiff = size * flow.quickest > STIFF
    if stiff and flow.rewarded:     # the rates' rows sum to 0
        width += STAGES
    elif stiff:                     # their columns do
        height += STAGES
    for b in range(STAGES):
        risk[b] = size * hazard(flow.baseline, flow.origin + greater(t + AT[b] * step, 0)).rate
        if not risk[b] < INFINITY:
            risk[b] = 0     # at one end of the support; `stride` sees what this leaves out
        total += SHARE[STAGES - 1][b] * risk[b]
    memset(flow.matrix, 0, height * width * sizeof(double))
    for i in range(n):
        for a in range(STAGES):
            row = flow.matrix + (i * STAGES + a) * width
            row[i * STAGES + a] = 1
            memcpy(row + rows, y + i * m, m * sizeof(double))
            for b in range(STAGES if flow.running[i] else 0):
                for j in range(n):
                    row[j * STAGES + b] -= SHARE[a][b] * size * flow.rates[i * n + j]
                row[i * STAGES + b] += SHARE[a][b] * risk[b] * flow.link[i]
                if flow.rewarded:
                    row[rows] += SHARE[a][b] * size
                    row[rows + 1] += SHARE[a][b] * risk[b] * flow.link[i]
            if stiff:
                sums = flow.matrix + (rows + a) * width + i * STAGES
                if flow.rewarded:
                    sums = row + rows + m
                for b in range(STAGES):
                    sums[b] = (a == b) + flow.running[i] * SHARE[a][b] * risk[b] * flow.link[i]
    eliminate(flow.matrix, rows, width, height, stiff)
    flow.failed = 0
    for i in range(n):
        row = flow.matrix + i * STAGES * width + rows
        for b in range(STAGES):
            flow.failed += SHARE[STAGES - 1][b] * risk[b] * flow.link[i] * row[b * width]
        if flow.running[i]:
            memcpy(y + i * m, row + (STAGES - 1) * width, m * sizeof(double))
    tick(STAGES * effort(flow.baseline) + 0.5 * rows * rows * width)
    return total


cdef double stride(Flow* flow, double t, double goal, double* y) except? -1 nogil:
    """Take one step towards `goal`, as long as accuracy allows. Returns where it ends."""
    cdef Py_ssize_t i, size = flow.states * flow.columns
    cdef double start = cumulative_hazard(flow.baseline, flow.origin + t)
    cdef double end, step, exact, error, failed, floor, summed
    cdef double shortest = 1e-14 * (flow.origin + t) + 1e-300
    while True:
        end = t + copysign(greater(flow.step, shortest), goal - t)
        if fabs(goal - t) <= 1.01 * fabs(end - t):
            end = goal
        step = end - t
        memcpy(flow.whole, y, size * sizeof(double))
        summed = leap(flow, t, step, flow.whole)
        exact = fabs(cumulative_hazard(flow.baseline, flow.origin + end) - start)
        # The ages' last digits are noise, which no shorter step would lessen.
        error = fabs(summed - exact) - 1e-15 * exact * ((flow.origin + t) / fabs(step))
        error = greater(error, 0) if error == error else INFINITY
        error /= 1e-4 / flow.worst + 10 * exact + 1e-3 * start
        if error < 1e-3 * TOLERANCE and (
            fabs(step) * flow.quickest + flow.worst * exact < 0.15 and summed < 0.1 * start
        ):
            memcpy(y, flow.whole, size * sizeof(double))    # too short to need a check
            flow.step = greater(flow.step, 2 * fabs(step))
            return end
        memcpy(flow.halves, y, size * sizeof(double))
        leap(flow, t, step / 2, flow.halves)
        failed = flow.failed
        leap(flow, t + step / 2, step / 2, flow.halves)
        flow.failed += failed
        for i in range(size):
            floor = fabs(step) if flow.rewarded and i % flow.columns == 0 else 1e-2
            floor += fabs(flow.halves[i])
            error = greater(0.1 * fabs(flow.whole[i] - flow.halves[i]) / floor, error)
        # Near the end of a bounded life, the hazard is as noisy as the last digit of the age.
        error /= 1 + 1e-4 * exact * (flow.origin + t) / fabs(step)
        if not error < INFINITY:
            error = 1
        summed = fabs(step) * lesser(greater(0.85 * pow(TOLERANCE / error, 0.125), 0.2), 6)
        if error <= TOLERANCE or fabs(step) <= 2 * shortest:
            flow.step = greater(summed, flow.step) if end == goal else summed
            memcpy(y, flow.halves, size * sizeof(double))
            return end
        flow.step = summed
