"""The cost of every rectangle on a grid, in O(records + y limits) for each x limit.

Fix the x limit s. A unit with x < s is young: it fails once the y limit t passes its y. Any other
is old: it is stopped by s once t/s passes its slope. Until then, each is stopped by t. So running
sums, of the young in order of y and of the old in order of slope, give the whole row. The rows go
in order of s, so that few units change sides between them.
"""

from libc.math cimport INFINITY, NAN
from libc.string cimport memset

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at, source
from agerep._core.compare cimport lesser
from agerep._core.interrupt cimport tick
from agerep._core.plane cimport Plane, Point, in_use, measure, point_at, rate_unit
from agerep._core.sorting cimport Sorter, argsort, new_sorter


cdef struct Young:
    double units, x, y, x_per_y     # of those with y from the limit before up to this one
    double later                    # Σ x/y over the bins after this one

cdef struct Old:
    double slope, x, x_per_y
    Py_ssize_t column

cdef struct Split:
    double flatter, steeper         # Σ y/x over the old before this one, and Σ x/y over the rest

cdef struct Grid:
    Plane plane
    Py_ssize_t n, columns, young
    Point* by_x
    double* limits          # rising, and then four of NaN, which nothing passes
    Young* bins
    Old* old                # by rising slope
    Split* splits
    Py_ssize_t* flatter     # how many of the old s stops, at the columns where that changes
    double* costs
    double* used


cdef int arrange(Grid* grid, Sorter* sorter, const double* x, const double* y) except -1 nogil:
    """Start with every unit old."""
    cdef Py_ssize_t i
    cdef Point point
    argsort(sorter, x, grid.n)
    for i in range(grid.n):
        grid.by_x[i] = point_at(&grid.plane, x[sorter.tags[i]], y[sorter.tags[i]])
        (<double*>grid.splits)[i] = grid.by_x[i].y_per_x
        tick(20)
    argsort(sorter, <double*>grid.splits, grid.n)
    for i in range(grid.n):
        point = grid.by_x[sorter.tags[i]]
        grid.old[i] = Old(point.y_per_x, point.x, point.x_per_y, 0)
    memset(grid.bins, 0, (grid.columns + 1) * sizeof(Young))
    grid.young = 0
    return 0


cdef void raise_limit(Grid* grid, double s) noexcept nogil:
    """Move the units with x < s to the young, and redo the running sums."""
    cdef Py_ssize_t i, low, high, middle, kept = 0, before = grid.n - grid.young
    cdef Young* bins = grid.bins
    cdef Old* old = grid.old
    cdef Split* splits = grid.splits
    cdef double flatter = 0, steeper = 0
    cdef Point point
    while grid.young < grid.n and grid.by_x[grid.young].x < s:
        point, low, high = grid.by_x[grid.young], 0, grid.columns
        while low < high:
            middle = (low + high) // 2
            if grid.limits[middle] <= point.y:
                low = middle + 1
            else:
                high = middle
        bins[low].units += 1
        bins[low].x += point.x
        bins[low].y += point.y
        bins[low].x_per_y += point.x_per_y
        grid.young += 1
    for i in range(grid.columns, -1, -1):
        bins[i].later = steeper
        steeper += bins[i].x_per_y

    for i in range(before):
        if old[i].x >= s:
            old[kept] = old[i]
            kept += 1
    steeper = splits[0].flatter = splits[kept].steeper = 0
    for i in range(kept):
        flatter += old[i].slope
        steeper += old[kept - 1 - i].x_per_y
        splits[i + 1].flatter, splits[kept - 1 - i].steeper = flatter, steeper


cdef void mark_columns(Grid* grid, double s) noexcept nogil:
    """Find each old unit's first column stopped by s. It only moves right, so this is a merge."""
    cdef Py_ssize_t i, column, passed, floor = 0
    cdef const double* limits = grid.limits
    cdef Old* old = grid.old
    cdef Py_ssize_t* flatter = grid.flatter
    cdef double t
    memset(flatter, 0, (grid.columns + 1) * sizeof(Py_ssize_t))
    for i in range(grid.n - grid.young):
        t, column = s * old[i].slope, old[i].column
        while True:
            # Four at a time, since a branch on each is seldom predicted.
            passed = (limits[column] <= t) + (limits[column + 1] <= t)
            passed += (limits[column + 2] <= t) + (limits[column + 3] <= t)
            column += passed
            if passed < 4:
                break
            column = column if column > floor else floor
        old[i].column = floor = column
        flatter[column] = i + 1


cdef void price_row(const Grid* shared, double s, double planned, double extra) noexcept nogil:
    cdef Grid grid = shared[0]
    cdef Py_ssize_t j, by_s = 0
    cdef double t, failures = 0, x = 0, y = 0
    for j in range(grid.columns):
        t, by_s = grid.limits[j], grid.flatter[j] if grid.flatter[j] > by_s else by_s
        failures += grid.bins[j].units
        x += grid.bins[j].x
        y += grid.bins[j].y
        grid.costs[j] = planned + extra * failures
        grid.used[j] = in_use(
            &grid.plane,
            x + s * by_s + t * (grid.bins[j].later + grid.splits[by_s].steeper),
            y + s * grid.splits[by_s].flatter + t * (grid.n - by_s - failures),
        )
    for j in range(grid.columns):
        grid.costs[j] /= grid.used[j]
    for j in range(grid.columns):
        if s > 0 and grid.limits[j] > 0:
            break
        grid.costs[j] = INFINITY


def rectangle_costs(
    Py_ssize_t start, Py_ssize_t stop, tuple records, tuple costs, int per,
    const double[::1] x_limits, const double[::1] y_limits, double[:, :, ::1] out,
):
    """out[row, i, j] = that row's cost rate at (x_limits[i], y_limits[j]).

    `records` is (x, y, rows). `start` and `stop` count x limits of all rows, in rising order, so
    that threads can share one surface.
    """
    cdef const double[:, ::1] x, y
    cdef const Py_ssize_t[::1] rows
    cdef const double[::1] preventive, failure
    x, y, rows = records
    preventive, failure = costs
    cdef Py_ssize_t line, row, i, j, sample
    cdef Py_ssize_t n = x.shape[1], lines = x_limits.shape[0], columns = y_limits.shape[0]
    cdef Arena arena = Arena()
    cdef Sorter sorter = new_sorter(arena, n, True)
    cdef Sorter by_s = new_sorter(arena, lines, True), by_t = new_sorter(arena, columns, True)
    cdef Py_ssize_t* rank = arena.indices(columns)
    cdef Grid grid
    cdef double s, unit
    cdef double* target
    grid.n, grid.columns, grid.young, grid.plane = n, columns, 0, Plane(1, 1, 0, 0, 0, 0, 0, 0)
    grid.by_x = <Point*>arena.take(n, sizeof(Point))
    grid.bins = <Young*>arena.take(columns + 1, sizeof(Young))
    grid.old = <Old*>arena.take(n, sizeof(Old))
    grid.splits = <Split*>arena.take(n + 1, sizeof(Split))
    grid.costs, grid.used = arena.doubles(columns), arena.doubles(columns)
    grid.limits, grid.flatter = arena.doubles(columns + 4), arena.indices(columns + 1)
    for j in range(4):
        grid.limits[columns + j] = NAN

    with nogil:
        argsort(&by_s, &x_limits[0], lines)
        argsort(&by_t, &y_limits[0], columns)
        for j in range(columns):
            rank[by_t.tags[j]] = j
        for line in range(start, stop):
            row, i = line // lines, by_s.tags[line % lines]
            if line == start or line % lines == 0:
                sample = source(rows, row)
                grid.plane = measure(&x[sample, 0], &y[sample, 0], n, per)
                for j in range(columns):
                    # Every point is below 2, so this changes nothing but keeps 0·inf away.
                    grid.limits[j] = lesser(y_limits[by_t.tags[j]] / grid.plane.y_unit, 2)
                arrange(&grid, &sorter, &x[sample, 0], &y[sample, 0])
            s, unit = lesser(x_limits[i] / grid.plane.x_unit, 2), rate_unit(&grid.plane)
            raise_limit(&grid, s)
            mark_columns(&grid, s)
            price_row(
                &grid, s, n * at(preventive, row) / unit,
                (at(failure, row) - at(preventive, row)) / unit,
            )
            target = &out[row, i, 0]
            for j in range(columns):
                target[j] = grid.costs[rank[j]]
            tick(10.0 * (n + columns))
