"""Finds bad values in one pass, with no temporary arrays."""

from agerep._core.vector cimport all_within


def first_outside(const double[::1] values, double low, double high):
    """The index of the first value that is NaN or outside [low, high], or -1."""
    cdef Py_ssize_t i = 0, n = values.shape[0]
    with nogil:
        if n == 0 or all_within(&values[0], low, high, n):
            i = -1
        while i >= 0 and low <= values[i] <= high:
            i += 1
    return i
