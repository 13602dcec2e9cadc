"""Finds bad values in one pass, with no temporary arrays."""


def first_outside(const double[::1] values, double low, double high):
    """The index of the first value that is NaN or outside [low, high], or -1."""
    cdef Py_ssize_t i, found = -1
    with nogil:
        for i in range(values.shape[0]):
            if not low <= values[i] <= high:
                found = i
                break
    return found
