"""The cheapest rectangle, by branch and bound over blocks of corners: exact and nearly linear.

Time in use is concave in the limits, so it lies below its tangent plane at a block's upper corner.
Failures are at least those at the lower corner, plus those that each limit lets in on its own.
Both bounds are a term in s plus a term in t, so the block's least cost is bounded by two short
scans, with an error that shrinks as the square of its size. Few blocks of each size survive.

Where no record enters the rectangle as a limit rises, only the highest limit need be tried. A
block looks only at the points whose fate differs between its corners; the rest are in its sums.

Of equally cheap rectangles it takes the one with fewest failures, and then the widest.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, nextafter
from libc.string cimport memset

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at, source
from agerep._core.compare cimport clearly_less, greater, just_above, lesser
from agerep._core.interrupt cimport tick
from agerep._core.plane cimport Plane, Point, in_use, measure, point_at, rate_unit
from agerep._core.sorting cimport Sorter, from_key, new_sorter, sort, to_key

cdef enum:
    BINS = 128
    MOST_FANS = 32  # each takes three quarters of the open points


cdef struct Block:
    double s0, s1, t0, t1           # the corners [s0, s1] × [t0, t1]
    Py_ssize_t open                 # the first so many points are undecided
    double failures, x_used, y_used     # of the points that fail under every corner
    double by_s, y_per_x            # of those always stopped by the x limit
    double by_t, x_per_y            # of those always stopped by the y limit
    int fans                        # how many of the hunt's fans belong to it

# Points that outlast every corner of a block matter only by their slopes. Sorted by slope, with
# running sums, any corner splits them in a few steps. Without this, points that lie nearly on one
# line would stay open in every block along it.
cdef struct Fan:
    Py_ssize_t first, size          # its place in the hunt's `rays`

cdef struct Ray:
    double slope
    double flatter                  # Σ slope over this point and those before
    double steeper                  # Σ 1/slope over this point and those after

cdef struct Corner:
    double s, t, failures, cost

# The points that enter the rectangle as one of its limits rises through a block.
cdef struct Entering:
    double count, total, low, high
    double start, width, per_bin
    int bins
    double certain[BINS + 1]    # how many in each bin enter whatever the other limit is

cdef struct Hunt:
    Plane plane
    Point* points
    double planned, extra
    Corner best
    Entering in_s, in_t
    Sorter sorter
    Ray* rays
    Fan fans[MOST_FANS]


cdef int fan_out(Hunt* hunt, Block* block) except -1 nogil:
    """Move the open points that outlast the block into a fan."""
    cdef Py_ssize_t i, kept = 0, size = 0
    cdef double total = 0
    cdef Ray* rays
    cdef Point p
    for i in range(block.open):
        p = hunt.points[i]
        if p.x < block.s1 and p.y < block.t1:
            hunt.points[i], hunt.points[kept] = hunt.points[kept], p
            kept += 1
        else:
            hunt.sorter.keys[size] = to_key(p.y_per_x, False)
            size += 1
    sort(&hunt.sorter, size)
    rays = hunt.rays + kept
    for i in range(size):
        rays[i].slope = from_key(hunt.sorter.keys[i])
        total += rays[i].slope
        rays[i].flatter = total
    total = 0
    for i in range(size - 1, -1, -1):
        total += 1 / rays[i].slope
        rays[i].steeper = total
    hunt.fans[block.fans] = Fan(kept, size)
    block.open, block.fans = kept, block.fans + 1
    return 0


cdef inline void add_fan(Block* top, const Ray* rays, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t low = 0, high = size, middle
    while low < high:
        middle = (low + high) // 2
        if rays[middle].slope * top.s1 <= top.t1:
            low = middle + 1
        else:
            high = middle
    top.by_s += low
    top.by_t += size - low
    top.y_per_x += rays[low - 1].flatter if low > 0 else 0
    top.x_per_y += rays[low].steeper if low < size else 0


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


cdef inline void open_side(Entering* side, double low, double high, int bins) noexcept nogil:
    side.count, side.total, side.low, side.high = 0, 0, INFINITY, 0
    side.start, side.width, side.bins = low, high - low, bins
    side.per_bin = bins / side.width if side.width > 1e-290 else 0
    memset(side.certain, 0, (bins + 1) * sizeof(double))


cdef inline void enter(Entering* side, double value, bint certain) noexcept nogil:
    side.count += 1
    side.total += value
    side.low, side.high = lesser(value, side.low), greater(value, side.high)
    side.certain[<int>((value - side.start) * side.per_bin)] += certain


cdef inline double least_along(const Entering* side, double extra, double gain) noexcept nogil:
    """The least of: the failures that a limit lets in, plus the use that it gives up."""
    cdef double least = INFINITY, failures = 0, step = gain * side.width / side.bins
    cdef int k
    if side.per_bin == 0:
        return 0
    for k in range(side.bins):
        least = lesser(least, extra * failures + step * (side.bins - 1 - k))
        failures += side.certain[k]
    return least


cdef inline double middle(const Entering* entering) noexcept nogil:
    return lesser(greater(entering.total / entering.count, entering.low), entering.high)


cdef inline bint is_better(Corner new, Corner old) noexcept nogil:
    if clearly_less(new.cost, old.cost) or clearly_less(old.cost, new.cost):
        return new.cost < old.cost
    if new.failures != old.failures:
        return new.failures < old.failures
    return new.s > old.s or (new.s == old.s and new.t > old.t)


cdef bint is_promising(Hunt* hunt, const Block* block) noexcept nogil:
    """Try the block's upper corner, and say whether any other might match the best."""
    cdef Block top = block[0]       # its sums, for the upper corner alone
    cdef Entering* in_s = &hunt.in_s
    cdef Entering* in_t = &hunt.in_t
    cdef int bins = <int>lesser(2 + block.open // 3, BINS)
    cdef double x_used, y_used, floor, price
    cdef Py_ssize_t i
    cdef Corner corner
    cdef Point p
    open_side(in_s, top.s0, top.s1, bins)
    open_side(in_t, top.t0, top.t1, bins)
    for i in range(top.open):
        p = hunt.points[i]
        if p.x < top.s1 and p.y < top.t1:
            top.failures += 1
            top.x_used += p.x
            top.y_used += p.y
            if p.x >= top.s0:
                enter(in_s, p.x, p.y < top.t0)
            if p.y >= top.t0:
                enter(in_t, p.y, p.x < top.s0)
        elif p.y_per_x * top.s1 <= top.t1:
            top.by_s += 1
            top.y_per_x += p.y_per_x
        else:
            top.by_t += 1
            top.x_per_y += p.x_per_y
    for i in range(top.fans):
        add_fan(&top, hunt.rays + hunt.fans[i].first, hunt.fans[i].size)
    x_used = top.x_used + top.by_s * top.s1 + top.x_per_y * top.t1
    y_used = top.y_used + top.by_t * top.t1 + top.y_per_x * top.s1
    corner = Corner(top.s1, top.t1, top.failures, hunt.planned + hunt.extra * top.failures)
    corner.cost /= in_use(&hunt.plane, x_used, y_used)
    if is_better(corner, hunt.best):
        hunt.best = corner
    if top.failures == block.failures:
        return False

    # A corner matches the best if its numerator is at most the best cost times its time in use,
    # in one scale or the other.
    floor = hunt.planned + hunt.extra * block.failures
    price = just_above(just_above(hunt.best.cost)) * hunt.plane.x_worth
    if floor <= price * x_used and price * x_used >= floor + (
        least_along(in_s, hunt.extra, price * top.by_s)
        + least_along(in_t, hunt.extra, price * top.x_per_y)
    ):
        return True
    price = just_above(just_above(hunt.best.cost)) * hunt.plane.y_worth
    return floor <= price * y_used and price * y_used >= floor + (
        least_along(in_s, hunt.extra, price * top.y_per_x)
        + least_along(in_t, hunt.extra, price * top.by_t)
    )


cdef int explore(Hunt* hunt, Block block) except -1 nogil:
    cdef Entering* in_s = &hunt.in_s
    cdef Entering* in_t = &hunt.in_t
    cdef Block other
    cdef double split
    while True:
        narrow(hunt.points, &block)
        if not is_promising(hunt, &block):
            return 0
        if block.open > 4 * (in_s.count + in_t.count) + 32:
            fan_out(hunt, &block)
        block.s0, block.t0 = lesser(in_s.low, block.s1), lesser(in_t.low, block.t1)
        other = block
        # The half nearer the best corner goes first, since it is likelier to improve on it.
        if in_s.count >= in_t.count:
            split = middle(in_s)
            if hunt.best.s <= split:
                other.s1, block.s0 = split, nextafter(split, INFINITY)
            else:
                block.s1, other.s0 = split, nextafter(split, INFINITY)
        else:
            split = middle(in_t)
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
    explore(hunt, Block(s, s, t, t, count, 0, 0, 0, 0, 0, 0, 0, 0))
    s, t = hunt.plane.x_top, hunt.plane.y_top
    return explore(hunt, Block(DBL_MIN, s, DBL_MIN, t, count, 0, 0, 0, 0, 0, 0, 0, 0))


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
    hunt.rays = <Ray*>arena.take(n, sizeof(Ray))
    hunt.sorter = new_sorter(arena, n, False)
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
