# A survival curve in steps: one at each age with a failure, and one at the last record, just
# after which it is taken to be 0.
cdef struct Curve:
    Py_ssize_t size
    double* time
    double* survival    # just after each step
    double* at_risk     # these two are filled in only if not NULL
    double* failures

# A batch of them, which Python sends as (time, survival, size, rows).
cdef struct Curves:
    Py_ssize_t width, row_count
    const double* time
    const double* survival
    const Py_ssize_t* size
    const Py_ssize_t* rows

cdef Curves open_curves(tuple encoded) except *


cdef inline Curve curve_at(const Curves* curves, Py_ssize_t row) noexcept nogil:
    cdef Py_ssize_t own = curves.rows[row if curves.row_count > 1 else 0]
    return Curve(
        curves.size[own],
        <double*>curves.time + own * curves.width,
        <double*>curves.survival + own * curves.width,
        NULL,
        NULL,
    )


cdef inline double alive_before(const Curve* curve, Py_ssize_t step) noexcept nogil:
    """P(life ≥ t) for t above the previous step and up to this one. `step` may be the size."""
    return 1 if step == 0 else 0 if step == curve.size else curve.survival[step - 1]


cdef inline Py_ssize_t step_reaching(const Curve* curve, double age) noexcept nogil:
    """The first step at or after an age, or the size."""
    cdef Py_ssize_t low = 0, high = curve.size, middle
    while low < high:
        middle = (low + high) // 2
        if curve.time[middle] < age:
            low = middle + 1
        else:
            high = middle
    return low
