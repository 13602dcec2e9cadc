# Failures in two scales, and the cost of a rectangle over them (Frickenstein, chapter VI).
# A unit ages along the chord from the origin to its failure.

from libc.math cimport INFINITY, frexp, ldexp

from agerep._core.compare cimport greater


cdef struct Point:
    double x, y
    double x_per_y, y_per_x

# How to weigh the time in use. The thesis takes whichever scale gives more, with y converted to x
# at the records' mean rate.
cdef enum Per:
    EITHER = 0
    X_ALONE = 1
    Y_ALONE = 2

cdef struct Plane:
    double x_unit, y_unit   # powers of two, so that dividing by them is exact; points are below 2
    double x_top, y_top
    double x_worth, y_worth
    double x_sum, y_sum


cdef inline Plane measure(
    const double* x, const double* y, Py_ssize_t n, int per
) noexcept nogil:
    cdef Plane plane = Plane(0, 0, 0, 0, 0, 0, 0, 0)
    cdef Py_ssize_t i
    cdef int exponent
    for i in range(n):
        plane.x_top, plane.y_top = greater(x[i], plane.x_top), greater(y[i], plane.y_top)
    plane.x_top = 2 * frexp(plane.x_top, &exponent)
    plane.x_unit = ldexp(0.5, exponent)
    plane.y_top = 2 * frexp(plane.y_top, &exponent)
    plane.y_unit = ldexp(0.5, exponent)
    for i in range(n):
        plane.x_sum += x[i] / plane.x_unit
        plane.y_sum += y[i] / plane.y_unit
    if per == Y_ALONE:
        plane.y_worth = 1
    else:
        plane.x_worth = 1
        plane.y_worth = plane.x_sum / plane.y_sum if per == EITHER else 0
    return plane


cdef inline Point point_at(const Plane* plane, double x, double y) noexcept nogil:
    x, y = x / plane.x_unit + 0.0, y / plane.y_unit + 0.0
    return Point(x, y, x / y, y / x) if x > 0 else Point(0, y, 0, INFINITY)


cdef inline double in_use(const Plane* plane, double x_used, double y_used) noexcept nogil:
    return greater(plane.x_worth * x_used, plane.y_worth * y_used)


cdef inline double rate_unit(const Plane* plane) noexcept nogil:
    """What to divide a cost by to bring it back to the caller's units."""
    return plane.x_unit if plane.x_worth > 0 else plane.y_unit
