from agerep._core.compare cimport just_above, lesser


# A stretch of ages with no failure inside it: above the cell before, and up to `top`. There, the
# path's weighted cost rate is numerator/(base + alive·age). A path's last cell has top = inf.
cdef struct Cell:
    double top, numerator, base, alive

cdef struct Path:
    double slope
    Py_ssize_t size
    Cell* cells
    Py_ssize_t chosen   # the cell that a search settles on


cdef inline double cost_in(const Cell* cell, double age) noexcept nogil:
    return cell.numerator / (cell.base + cell.alive * age if cell.alive > 0 else cell.base)


cdef inline Py_ssize_t cell_holding(const Path* path, Py_ssize_t cell, double age) noexcept nogil:
    """Search down from a cell that is not too low."""
    while cell > 0 and age <= just_above(path.cells[cell - 1].top):
        cell -= 1
    return cell


cdef inline void project(const Path* paths, Py_ssize_t m, double* ages) noexcept nogil:
    """Frickenstein's u(x), in place, for rising slopes: the latest lower set at or below ages.

    Both passes are running minima, of the usage from the right and of the age from the left.
    """
    cdef Py_ssize_t i
    cdef double usage = paths[m - 1].slope * ages[m - 1], own
    for i in range(m - 2, -1, -1):
        own = paths[i].slope * ages[i]
        if just_above(usage) < own:
            ages[i] = usage / paths[i].slope
        usage = lesser(usage, own)
    for i in range(1, m):
        ages[i] = lesser(ages[i], ages[i - 1])
