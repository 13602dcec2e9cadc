"""The cheapest rectangle, by branch and bound over blocks of corners: exact and nearly linear.

Failures and time in use both rise with each limit. So a block of corners costs at least the
numerator at its lower left over the denominator at its upper right, and where no record enters
the rectangle as a limit rises, only the highest limit need be tried. A block looks only at the
points whose fate differs between its corners; the others are already in its sums.

Of equally cheap rectangles it takes the one with fewest failures, and then the widest.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, nextafter

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at, source
from agerep._core.compare cimport clearly_less, greater, lesser
from agerep._core.interrupt cimport tick
from agerep._core.plane cimport Plane, Point, in_use, measure, point_at, rate_unit


cdef struct Block:
    double s0, s1, t0, t1           # the corners [s0, s1] × [t0, t1]
    Py_ssize_t open                 # the first so many points are undecided
    double failures, x_used, y_used     # of the points that fail under every corner
    double by_s, y_per_x            # of those always stopped by the x limit
    double by_t, x_per_y            # of those always stopped by the y limit

cdef struct Corner:
    double s, t, failures, cost

# The points that enter the rectangle as one of its limits rises through a block.
cdef struct Entering:
    double count, total, low, high

cdef struct Hunt:
    Plane plane
    Point* points
    double planned, extra
    Corner best


cdef int narrow(Point* points, Block* block) except -1 nogil:
    """Move the points that the block has decided out of its open ones, and into its sums."""
    cdef Block b = block[0]
    cdef Py_ssize_t i, kept = 0
    cdef Point p
    for i in range(b.open):
        p = points[i]
        if p.x < b.s0 and p.y < b.t0:
            b.failures += 1
            b.x_used += p.x
            b.y_used += p.y
        elif p.x >= b.s1 and p.y_per_x * b.s1 <= b.t0:
            b.by_s += 1
            b.y_per_x += p.y_per_x
        elif p.y >= b.t1 and p.x_per_y * b.t1 <= b.s0:
            b.by_t += 1
            b.x_per_y += p.x_per_y
        else:
            points[i], points[kept] = points[kept], p
            kept += 1
    tick(15.0 * b.open + 50)
    b.open = kept
    block[0] = b
    return 0


cdef inline void enter(Entering* entering, double value) noexcept nogil:
    entering.count += 1
    entering.total += value
    entering.low, entering.high = lesser(value, entering.low), greater(value, entering.high)


cdef inline double middle(const Entering* entering) noexcept nogil:
    return lesser(greater(entering.total / entering.count, entering.low), entering.high)


cdef inline bint is_better(Corner new, Corner old) noexcept nogil:
    if clearly_less(new.cost, old.cost) or clearly_less(old.cost, new.cost):
        return new.cost < old.cost
    if new.failures != old.failures:
        return new.failures < old.failures
    return new.s > old.s or (new.s == old.s and new.t > old.t)


cdef int explore(Hunt* hunt, Block block) except -1 nogil:
    cdef Entering in_s, in_t
    cdef Corner corner
    cdef Block other
    cdef Point p
    cdef Py_ssize_t i
    cdef double x_used, y_used, used, split
    while True:
        narrow(hunt.points, &block)
        in_s = in_t = Entering(0, 0, INFINITY, 0)
        corner = Corner(block.s1, block.t1, block.failures, 0)
        x_used = block.x_used + block.by_s * block.s1 + block.x_per_y * block.t1
        y_used = block.y_used + block.by_t * block.t1 + block.y_per_x * block.s1
        for i in range(block.open):
            p = hunt.points[i]
            x_used += lesser(p.x, lesser(block.s1, block.t1 * p.x_per_y))
            y_used += lesser(p.y, lesser(block.t1, block.s1 * p.y_per_x))
            if p.x < block.s1 and p.y < block.t1:
                corner.failures += 1
                if p.x >= block.s0:
                    enter(&in_s, p.x)
                if p.y >= block.t0:
                    enter(&in_t, p.y)
        used = in_use(&hunt.plane, x_used, y_used)
        corner.cost = (hunt.planned + hunt.extra * corner.failures) / used
        if is_better(corner, hunt.best):
            hunt.best = corner
        if corner.failures == block.failures or clearly_less(
            hunt.best.cost, (hunt.planned + hunt.extra * block.failures) / used
        ):
            return 0

        block.s0, block.t0 = lesser(in_s.low, block.s1), lesser(in_t.low, block.t1)
        other = block
        # The half nearer the best corner goes first, since it is likelier to improve on it.
        if in_s.count >= in_t.count:
            split = middle(&in_s)
            if hunt.best.s <= split:
                other.s1, block.s0 = split, nextafter(split, INFINITY)
            else:
                block.s1, other.s0 = split, nextafter(split, INFINITY)
        else:
            split = middle(&in_t)
            if hunt.best.t <= split:
                other.t1, block.t0 = split, nextafter(split, INFINITY)
            else:
                block.t1, other.t0 = split, nextafter(split, INFINITY)
        explore(hunt, other)


cdef int solve(
    Hunt* hunt, const double* x, const double* y, Py_ssize_t n, Py_ssize_t stride, double preventive
) except -1 nogil:
    """Search every stride-th record, starting from the best corner for an eighth of those."""
    cdef Py_ssize_t i, count = (n + stride - 1) // stride
    cdef double s = hunt.plane.x_top, t = hunt.plane.y_top
    if count > 200:
        solve(hunt, x, y, n, 8 * stride, preventive)
        s, t = hunt.best.s, hunt.best.t
    for i in range(count):
        hunt.points[i] = point_at(&hunt.plane, x[i * stride], y[i * stride])
    hunt.planned = count * preventive
    hunt.best = Corner(s, t, INFINITY, INFINITY)
    explore(hunt, Block(s, s, t, t, count, 0, 0, 0, 0, 0, 0, 0))
    s, t = hunt.plane.x_top, hunt.plane.y_top
    return explore(hunt, Block(DBL_MIN, s, DBL_MIN, t, count, 0, 0, 0, 0, 0, 0, 0))


def optimal_rectangle(
    Py_ssize_t start, Py_ssize_t stop, tuple records, tuple costs, int per, double[:, ::1] out
):
    """out[:, row] = x limit, y limit, cost rate, running to failure's, and the share that fail.

    `records` is (x, y, rows).
    """
    cdef const double[:, ::1] x, y
    cdef const Py_ssize_t[::1] rows
    cdef const double[::1] preventive, failure
    x, y, rows = records
    preventive, failure = costs
    cdef Py_ssize_t row, sample, n = x.shape[1]
    cdef Arena arena = Arena()
    cdef Hunt hunt
    cdef double never, ratio
    hunt.points = <Point*>arena.take(n, sizeof(Point))
    with nogil:
        for row in range(start, stop):
            sample = source(rows, row)
            hunt.plane = measure(&x[sample, 0], &y[sample, 0], n, per)
            never = n / in_use(&hunt.plane, hunt.plane.x_sum, hunt.plane.y_sum)
            hunt.best = Corner(INFINITY, INFINITY, n, never)
            ratio = at(preventive, row) / at(failure, row)
            if ratio < 1:
                hunt.extra = 1 - ratio
                solve(&hunt, &x[sample, 0], &y[sample, 0], n, 1, ratio)
            out[0, row] = hunt.best.s * hunt.plane.x_unit
            out[1, row] = hunt.best.t * hunt.plane.y_unit
            out[2, row] = lesser(hunt.best.cost, never) * at(failure, row) / rate_unit(&hunt.plane)
            out[3, row] = never * at(failure, row) / rate_unit(&hunt.plane)
            out[4, row] = hunt.best.failures / n
            tick(10.0 * n)
