"""Vector loops, chosen once for this processor. AGEREP_BASELINE=1 keeps to the portable ones."""

import os

cdef extern from "vector.h" nogil:
    bint use_avx2
    bint has_avx2()
    void chosen_log_ratios "CHOSEN(log_ratios)"(const double*, double, double*, Py_ssize_t)
    void chosen_powers "CHOSEN(powers)"(const double*, double, double*, Py_ssize_t)
    void chosen_add_moments "CHOSEN(add_moments)"(const double*, const double*, Py_ssize_t, double*)
    bint chosen_all_within "CHOSEN(all_within)"(const double*, double, double, Py_ssize_t)
    void chosen_extremes "CHOSEN(extremes)"(const double*, Py_ssize_t, double*)

use_avx2 = has_avx2() and os.environ.get("AGEREP_BASELINE", "") in ("", "0")
INSTRUCTIONS = "avx2" if use_avx2 else "baseline"


cdef void log_ratios(const double* x, double unit, double* out, Py_ssize_t n) noexcept nogil:
    chosen_log_ratios(x, unit, out, n)


cdef void powers(const double* logs, double shape, double* out, Py_ssize_t n) noexcept nogil:
    chosen_powers(logs, shape, out, n)


cdef void add_moments(const double* w, const double* y, Py_ssize_t n, double* sums) noexcept nogil:
    chosen_add_moments(w, y, n, sums)


cdef bint all_within(const double* x, double low, double high, Py_ssize_t n) noexcept nogil:
    return chosen_all_within(x, low, high, n)


cdef void extremes(const double* x, Py_ssize_t n, double* ends) noexcept nogil:
    chosen_extremes(x, n, ends)


def log_and_exp(const double[::1] x, double[:, ::1] out):
    """out = log(x) and exp(−x), by which the tests bound their errors."""
    log_ratios(&x[0], 1, &out[0, 0], x.shape[0])
    powers(&x[0], -1, &out[1, 0], x.shape[0])
