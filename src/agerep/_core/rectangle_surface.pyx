"""The cost of every rectangle on a grid, in O(records + y limits) for each x limit.

Fix the x limit s. As the y limit t rises, a unit is stopped by t until t passes one threshold.
After it, the unit either fails (if x < s) or is stopped by s. So each unit is dropped into the
bin of its threshold, and running sums over the bins give the whole row.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at, source
from agerep._core.compare cimport lesser
from agerep._core.interrupt cimport tick
from agerep._core.plane cimport Plane, Point, in_use, measure, point_at, rate_unit
from agerep._core.sorting cimport Sorter, argsort, new_sorter, sort, to_key


cdef struct Bin:
    double failures, x_used, y_used     # of units whose threshold is just below this limit
    double units, x_per_y               # of the same units, for the limits below

cdef struct Grid:
    Plane plane
    Py_ssize_t n, columns
    Point* points       # by rising slope
    Py_ssize_t* bin_of  # the first column above each point's y
    double* limits      # rising
    Bin* bins


cdef int arrange(Grid* grid, Sorter* sorter, const double* x, const double* y) except -1 nogil:
    cdef Py_ssize_t i, low, high, middle
    for i in range(grid.n):
        sorter.keys[i] = to_key(point_at(&grid.plane, x[i], y[i]).y_per_x, False)
        sorter.tags[i] = i
    sort(sorter, grid.n)
    for i in range(grid.n):
        grid.points[i] = point_at(&grid.plane, x[sorter.tags[i]], y[sorter.tags[i]])
        low, high = 0, grid.columns
        while low < high:
            middle = (low + high) // 2
            if grid.limits[middle] <= grid.points[i].y:
                low = middle + 1
            else:
                high = middle
        grid.bin_of[i] = low
        tick(100)
    return 0


cdef void fill_bins(Grid* grid, double s) noexcept nogil:
    cdef Py_ssize_t i, column = 0
    cdef Point* point
    cdef Bin* bin
    memset(grid.bins, 0, (grid.columns + 1) * sizeof(Bin))
    for i in range(grid.n):
        point = &grid.points[i]
        if point.x < s:
            bin = &grid.bins[grid.bin_of[i]]
            bin.failures += 1
            bin.x_used += point.x
            bin.y_used += point.y
        else:
            while column < grid.columns and grid.limits[column] <= s * point.y_per_x:
                column += 1
            bin = &grid.bins[column]
            bin.x_used += s
            bin.y_used += s * point.y_per_x
        bin.units += 1
        bin.x_per_y += point.x_per_y
    for i in range(grid.columns - 1, 0, -1):
        grid.bins[i].units += grid.bins[i + 1].units
        grid.bins[i].x_per_y += grid.bins[i + 1].x_per_y


def rectangle_costs(
    Py_ssize_t start, Py_ssize_t stop, tuple records, tuple costs, int per,
    const double[::1] x_limits, const double[::1] y_limits, double[:, ::1] out,
):
    """out[row·len(x_limits) + i, j] = that row's cost rate at (x_limits[i], y_limits[j]).

    `records` is (x, y, rows). `start` and `stop` count lines of `out`, so threads share a surface.
    """
    cdef const double[:, ::1] x, y
    cdef const Py_ssize_t[::1] rows
    cdef const double[::1] preventive, failure
    x, y, rows = records
    preventive, failure = costs
    cdef Py_ssize_t line, row, j, sample = -1, n = x.shape[1], columns = y_limits.shape[0]
    cdef Arena arena = Arena()
    cdef Sorter sorter = new_sorter(arena, n, True), order = new_sorter(arena, columns, True)
    cdef Grid grid
    cdef Bin total
    cdef Bin* above
    cdef double s, t, planned, extra, used
    grid.n, grid.columns, grid.plane = n, columns, Plane(1, 1, 0, 0, 0, 0, 0, 0)
    grid.points = <Point*>arena.take(n, sizeof(Point))
    grid.bins = <Bin*>arena.take(columns + 1, sizeof(Bin))
    grid.bin_of, grid.limits = arena.indices(n), arena.doubles(columns)

    with nogil:
        argsort(&order, &y_limits[0], columns)
        for line in range(start, stop):
            row = line // x_limits.shape[0]
            if source(rows, row) != sample:
                sample = source(rows, row)
                grid.plane = measure(&x[sample, 0], &y[sample, 0], n, per)
                for j in range(columns):
                    # Every point is below 2, so this changes nothing but keeps 0·inf away.
                    grid.limits[j] = lesser(y_limits[order.tags[j]] / grid.plane.y_unit, 2)
                arrange(&grid, &sorter, &x[sample, 0], &y[sample, 0])
            s = lesser(x_limits[line % x_limits.shape[0]] / grid.plane.x_unit, 2)
            fill_bins(&grid, s)
            planned = n * at(preventive, row) / rate_unit(&grid.plane)
            extra = (at(failure, row) - at(preventive, row)) / rate_unit(&grid.plane)
            total = Bin(0, 0, 0, 0, 0)
            for j in range(columns):
                t, above = grid.limits[j], &grid.bins[j + 1]
                total.failures += grid.bins[j].failures
                total.x_used += grid.bins[j].x_used
                total.y_used += grid.bins[j].y_used
                used = in_use(
                    &grid.plane, total.x_used + t * above.x_per_y, total.y_used + t * above.units
                )
                out[line, order.tags[j]] = (
                    (planned + extra * total.failures) / used if s > 0 and t > 0 else INFINITY
                )
            tick(10.0 * (n + columns))
