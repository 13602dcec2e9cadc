"""A step function's slope, by the biweight kernel 15/16·(1 − x²)² (Svensson, Paper A)."""

from libc.math cimport INFINITY, ceil

from agerep._core.batch cimport at, source
from agerep._core.compare cimport greater, lesser
from agerep._core.curve cimport Curve, step_reaching
from agerep._core.interrupt cimport tick


cdef double around(
    const Curve* curve, const double* jumps, double age, double width
) except? -1 nogil:
    cdef Py_ssize_t first = step_reaching(curve, age - width), step = first
    cdef double total = 0, x
    while step < curve.size and curve.time[step] <= age + width:
        x = (curve.time[step] - age) / width
        total += jumps[step] * greater(1 - x * x, 0) ** 2
        step += 1
    tick(100.0 + 3 * (step - first))
    return 15 * total / (16 * width)


def smooth(
    Py_ssize_t start, Py_ssize_t stop, const double[:, ::1] time, const double[:, ::1] jumps,
    const double[::1] walls, const Py_ssize_t[::1] rows, const double[::1] ages,
    const double[::1] bandwidths, double[::1] out,
):
    """out[row] = the slope at ages[row], with weight reflected at 0 and at its curve's wall."""
    cdef Curve curve = Curve(time.shape[1], NULL, NULL, NULL, NULL)
    cdef Py_ssize_t row, own, turn, turns
    cdef double age, width, wall
    with nogil:
        for row in range(start, stop):
            own, age, width = source(rows, row), at(ages, row), at(bandwidths, row)
            curve.time, wall, out[row] = <double*>&time[own, 0], walls[own], 0
            if not 0 <= age <= wall or age == INFINITY:
                continue
            if not 0 < wall < INFINITY:
                wall, turns = 0, 0
            else:
                width = lesser(width, 100 * wall)   # by then the result is flat
                turns = <Py_ssize_t>ceil(width / (2 * wall))
            for turn in range(-turns, turns + 1):
                out[row] += around(&curve, &jumps[own, 0], 2 * turn * wall + age, width)
                out[row] += around(&curve, &jumps[own, 0], 2 * turn * wall - age, width)
