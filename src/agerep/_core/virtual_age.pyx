"""Kijima's virtual ages."""


def virtual_ages(
    const double[::1] gaps, const Py_ssize_t[::1] numbers, double factor, bint whole,
    double[::1] out,
):
    """out[i] = the age at the start of gap i. A unit's gaps lie together, numbered from 0.

    A repair leaves `factor` of the last gap's ageing (model I), or of the `whole` age (model II).
    """
    cdef Py_ssize_t i
    cdef double kept = factor if whole else 1
    with nogil:
        for i in range(gaps.shape[0]):
            out[i] = kept * out[i - 1] + factor * gaps[i - 1] if numbers[i] else 0
