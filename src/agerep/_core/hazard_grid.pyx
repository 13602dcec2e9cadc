"""Age replacement on many hazards that are each a smooth multiple of one Weibull's.

The grid's edges are in u, the logarithm of that Weibull's cumulative hazard. In each cell the
hazard is multiplied by exp(coefficients·basis[cell]), and then scaled so that the records'
exposures hold a given number of failures.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log

from agerep._core.arena cimport Arena
from agerep._core.compare cimport greater
from agerep._core.interrupt cimport tick


cdef double vertex(const double* x, const double* y) noexcept nogil:
    """The lowest point of the parabola through three points, of which the middle is lowest."""
    cdef double left = (y[0] - y[1]) / (x[1] - x[0]), right = (y[2] - y[1]) / (x[2] - x[1])
    if not 0 < left + right < INFINITY:
        return x[1]
    return 0.5 * (x[0] + x[1] + (x[2] - x[0]) * left / (left + right))


def price(
    Py_ssize_t start, Py_ssize_t stop, const double[:, ::1] edges, const double[:, ::1] cells,
    const double[:, ::1] draws, double preventive, double failure, Py_ssize_t chosen,
    double[:, ::1] out,
):
    """edges = u and log age. cells[cell] = the exposure, then the basis.

    draws[row] = the expected failures, the cumulative hazard at age 0, then the coefficients.
    out[:, row] = the best log age, its cost rate, that of running to failure, that at the edge
    `chosen`, and the logarithm of the multiplied exposure.
    """
    cdef Arena arena = Arena()
    cdef Py_ssize_t row, i, j, best, n = cells.shape[0]
    cdef double* growth = arena.doubles(n)
    cdef double* factor = arena.doubles(n)
    cdef double* cost = arena.doubles(n + 1)
    cdef double top, exposed, level, cumulative, area, height, before, rise
    with nogil:
        for i in range(n):
            growth[i] = exp(edges[0, i + 1]) - exp(edges[0, i])
        for row in range(start, stop):
            top, exposed = -INFINITY, 0
            for i in range(n):
                level = 0
                for j in range(1, cells.shape[1]):
                    level += cells[i, j] * draws[row, j + 1]
                factor[i] = level
                if cells[i, 0] > 0:
                    top = greater(level, top)
            for i in range(n):
                factor[i] = exp(-greater(top - factor[i], -300))
                exposed += factor[i] * cells[i, 0]
            level, cumulative, best = draws[row, 0] / exposed, draws[row, 1], n
            area = before = exp(edges[1, 0] - cumulative)
            cost[0] = INFINITY
            for i in range(n):
                # Survival times age is taken as exponential in log age across a cell.
                rise = level * factor[i] * growth[i]
                cumulative += rise
                rise = edges[1, i + 1] - edges[1, i] - rise
                height = exp(edges[1, i + 1] - cumulative)
                before = (height - before) / rise if fabs(rise) > 1e-6 else height
                area += before * (edges[1, i + 1] - edges[1, i])
                cost[i + 1] = (preventive - (failure - preventive) * expm1(-cumulative)) / area
                before = height
            cost[n] = failure / area
            for i in range(1, n):
                if cost[i] < cost[best] * (1 - 1e-9):
                    best = i
            out[0, row] = INFINITY if best == n else vertex(&edges[1, best - 1], cost + best - 1)
            out[1, row], out[2, row], out[3, row] = cost[best], cost[n], cost[chosen]
            out[4, row] = top + log(exposed)
            tick(50 * n)
