# An operand of a batch has one entry for each row, or a single entry that all rows share.

cdef inline Py_ssize_t place(Py_ssize_t entries, Py_ssize_t row) noexcept nogil:
    return row if entries > 1 else 0


cdef inline double at(const double[::1] values, Py_ssize_t row) noexcept nogil:
    return values[place(values.shape[0], row)]


cdef inline Py_ssize_t source(const Py_ssize_t[::1] rows, Py_ssize_t row) noexcept nogil:
    """Which sample or distribution this row of the batch uses."""
    return rows[place(rows.shape[0], row)]
