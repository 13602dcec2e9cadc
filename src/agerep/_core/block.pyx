"""Block replacement: every T whatever the age, and at each failure in between.

The cost rate is (preventive + failure·M(T))/T, where M is the renewal function.
"""

from libc.math cimport INFINITY, exp, fabs

from agerep._core.best cimport offer
from agerep._core.compare cimport greater, lesser
from agerep._core.curve cimport Curve, alive_before, step_reaching
from agerep._core.renewal cimport common_step, look_up, solve
from agerep._core.roots cimport find_root
from agerep._core.survival cimport area_to

cdef enum:
    SCAN = 1024     # nodes in each scan for minima
    ZOOM = 32       # and each covers this much less time than the last
# Past this many mean lives, M has settled on its straight line.
cdef double FURTHEST = 8


cdef struct Block:
    Survival* survival
    Renewal* renewal
    double preventive, failure
    double anchor


cdef double failures_by(Block* block, double t) except? -1 nogil:
    """M(t), by Richardson's extrapolation from two grids that end there."""
    cdef double coarse = 0
    cdef Renewal* renewal = block.renewal
    for renewal.size in range(256, 513, 256):
        renewal.step = t / renewal.size
        solve(renewal, block.survival, INFINITY, True)
        if renewal.size == 256:
            coarse = renewal.total[256]
    return renewal.total[512] + (renewal.total[512] - coarse) / 3


cdef inline double cost_at(const Block* block, double t, double failures) noexcept nogil:
    return (block.preventive + block.failure * failures) / t


cdef int trend(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef Block* block = <Block*>context
    cdef double early = block.anchor * exp(x - 1e-6), late = block.anchor * exp(x + 1e-6)
    value[0] = cost_at(block, late, failures_by(block, late))
    value[0] = 5e5 * (value[0] / cost_at(block, early, failures_by(block, early)) - 1)
    if fabs(value[0]) < 1e-8:
        value[0] = 0
    return 0


cdef int scan(Block* block, double span, Best* best) except -1 nogil:
    """Polish each promising minimum between span/ZOOM and span."""
    cdef double costs[SCAN + 1]
    cdef double step = span / SCAN, x, t, failures, least = best.cost
    cdef Py_ssize_t i, first = SCAN // ZOOM - 2
    block.renewal.size, block.renewal.step = SCAN, step
    solve(block.renewal, block.survival, INFINITY, True)
    for i in range(first - 1, SCAN + 1):
        costs[i] = cost_at(block, i * step, block.renewal.total[i])
        least = lesser(costs[i], least)
    for i in range(first, SCAN):
        if costs[i - 1] > costs[i] <= costs[i + 1] and costs[i] < least * (1 + 1.5 / i):
            block.anchor, x = i * step, 0
            find_root(trend, block, -2.0 / i, 2.0 / i, &x)
            t = block.anchor * exp(x)
            failures = failures_by(block, t)
            if cost_at(block, t, failures) < best.never * (1 - 1e-8):
                offer(best, t, cost_at(block, t, failures), failures)
    return 0


cdef int scan_steps(Block* block, Best* best) except -1 nogil:
    """Try every record and every node, up to the last record. Failures at T itself are spared."""
    cdef const Curve* curve = &block.survival.curve
    cdef Renewal* renewal = block.renewal
    cdef double last = curve.time[curve.size - 1], t, failures
    cdef Py_ssize_t i
    renewal.step = common_step(curve.time, curve.size, 0, last / BLOCK_NODES)
    renewal.on_lattice = renewal.step > 0
    if not renewal.on_lattice:
        renewal.step = last / BLOCK_NODES
    renewal.size = <Py_ssize_t>(last / renewal.step + 0.5)
    solve(renewal, block.survival, INFINITY, True)
    for i in range(curve.size + renewal.size):
        t = curve.time[i] if i < curve.size else lesser((i - curve.size + 1) * renewal.step, last)
        failures = 1 - alive_before(curve, step_reaching(curve, t))
        failures += greater(
            look_up(renewal, renewal.later, t - 0.5 * renewal.step * renewal.on_lattice), 0
        )
        offer(best, t, cost_at(block, t, failures), failures)
    return 0


cdef int best_block(
    Survival* survival, double preventive, double failure, Renewal* renewal, Best* best
) except -1 nogil:
    cdef Block block = Block(survival, renewal, preventive, failure, 0)
    cdef double mean = area_to(survival, INFINITY), span = lesser(FURTHEST * mean, 1e308)
    best[0] = Best(INFINITY, failure / mean, INFINITY, failure / mean)
    if preventive >= failure or mean == INFINITY:
        return 0
    if not survival.life:
        return scan_steps(&block, best)
    while span * best.cost > preventive and span > 1e-290:
        scan(&block, span, best)
        span /= ZOOM
    return 0
