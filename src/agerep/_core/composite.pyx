"""The composite policy for records on linear usage paths (Frickenstein, chapter IV)."""

from libc.math cimport INFINITY

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at, place
from agerep._core.chain cimport ChainWork, new_chain_work, search_chain
from agerep._core.compare cimport just_above, lesser
from agerep._core.curve cimport Curve, Curves, curve_at, open_curves
from agerep._core.hypercube cimport search_hypercubes
from agerep._core.interrupt cimport tick
from agerep._core.paths cimport Cell, Path, cell_holding, cost_in, project
from agerep._core.sorting cimport Sorter, argsort, new_sorter


cdef int order_paths(
    Sorter* order, const double* slopes, Path* paths, Py_ssize_t m
) except -1 nogil:
    cdef Py_ssize_t i
    argsort(order, slopes, m)
    for i in range(m):
        paths[i].slope = slopes[order.tags[i]]
    return 0


cdef void fill_cells(Path* path, const Curve* curve, double planned, double extra) noexcept nogil:
    """The costs are already multiplied by the path's weight."""
    cdef double alive = 1, base = 0, age = 0, after
    cdef Py_ssize_t step, size = 0
    for step in range(curve.size):
        age, after = curve.time[step], curve.survival[step]
        path.cells[size] = Cell(age, planned + extra * (1 - alive), base, alive)
        size += age > 0
        base += (alive - after) * age
        alive = after
    path.cells[size] = Cell(INFINITY, planned + extra, base + alive * age, 0)
    path.size = size + 1


cdef double settle(Path* paths, Py_ssize_t m, double* ages) noexcept nogil:
    """Turn the chosen cells into the latest ages that they allow, and return the cost rate."""
    cdef Py_ssize_t i
    cdef double cost = 0, top
    for i in range(m):
        ages[i] = paths[i].cells[paths[i].chosen].top
    project(paths, m, ages)
    for i in range(m):
        paths[i].chosen = cell_holding(&paths[i], paths[i].chosen, ages[i])
        top = paths[i].cells[paths[i].chosen].top
        if top <= just_above(ages[i]):
            ages[i] = top   # what was counted as reaching a record must not pass it by rounding
        if i:
            ages[i] = lesser(ages[i], ages[i - 1])
        cost += cost_in(&paths[i].cells[paths[i].chosen], ages[i])
    return cost


def optimal_composite(
    Py_ssize_t start, Py_ssize_t stop, list encoded, const double[::1] slopes,
    const double[:, ::1] weights, tuple costs, bint by_hypercubes, double[:, ::1] ages,
    double[:, ::1] out,
):
    """ages[row] = the policy; out[:, row] = its cost rate, running to failure's, and the share of
    units that fail. `encoded` has each path's curves, and weights need not sum to 1.
    """
    cdef const double[::1] preventive, failure
    cdef Py_ssize_t row, i, own, m = len(encoded), cells = 0
    cdef Arena arena = Arena()
    cdef Curves* curves = <Curves*>arena.take(m, sizeof(Curves))
    cdef Path* paths = <Path*>arena.take(m, sizeof(Path))
    cdef Sorter order = new_sorter(arena, m, True)
    cdef Py_ssize_t* cube = arena.indices(m)
    cdef double* sorted_ages = arena.doubles(m)
    cdef const double* weight
    cdef double planned, extra, total, never, failing
    cdef Curve curve
    cdef Cell* free
    preventive, failure = costs
    for i in range(m):
        curves[i] = open_curves(encoded[i])
        cells += curves[i].width + 1
    cdef Cell* store = <Cell*>arena.take(cells, sizeof(Cell))
    cdef ChainWork work = new_chain_work(arena, m, 0 if by_hypercubes else cells)

    with nogil:
        order_paths(&order, &slopes[0], paths, m)
        for row in range(start, stop):
            weight = &weights[place(weights.shape[0], row), 0]
            total = 0
            for i in range(m):
                total += weight[i]
            planned = at(preventive, row) / total
            extra = (at(failure, row) - at(preventive, row)) / total
            free = store
            for i in range(m):
                own = order.tags[i]
                curve = curve_at(&curves[own], row)
                paths[i].cells = free
                fill_cells(&paths[i], &curve, weight[own] * planned, weight[own] * extra)
                paths[i].chosen = paths[i].size - 1
                free += paths[i].size

            if extra > 0 and by_hypercubes:
                search_hypercubes(paths, m, cube, sorted_ages)
            elif extra > 0:
                search_chain(paths, m, &work)

            out[0, row] = settle(paths, m, sorted_ages)
            never = failing = 0
            for i in range(m):
                own = order.tags[i]
                ages[row, own] = sorted_ages[i]
                never += cost_in(&paths[i].cells[paths[i].size - 1], INFINITY)
                failing += weight[own] * (1 - paths[i].cells[paths[i].chosen].alive)
            out[1, row], out[2, row] = never, failing / total
            tick(20.0 * cells)


def project_ages(
    Py_ssize_t start, Py_ssize_t stop, const double[:, ::1] ages, const double[::1] slopes,
    double[:, ::1] out,
):
    """out[row] = u(ages[row]), with the paths in the caller's order."""
    cdef Py_ssize_t row, i, m = ages.shape[1]
    cdef Arena arena = Arena()
    cdef Path* paths = <Path*>arena.take(m, sizeof(Path))
    cdef Sorter order = new_sorter(arena, m, True)
    cdef double* sorted_ages = arena.doubles(m)
    with nogil:
        order_paths(&order, &slopes[0], paths, m)
        for row in range(start, stop):
            for i in range(m):
                sorted_ages[i] = ages[row, order.tags[i]]
            project(paths, m, sorted_ages)
            for i in range(m):
                out[row, order.tags[i]] = sorted_ages[i]
            tick(20.0 * m)
