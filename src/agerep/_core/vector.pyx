"""Vector loops, chosen once for this processor. AGEREP_BASELINE=1 keeps to the portable ones."""

import os

cdef extern from "vector.h" nogil:
    bint has_avx2()
    void baseline_log_ratios(const double*, double, double*, Py_ssize_t)
    void avx2_log_ratios(const double*, double, double*, Py_ssize_t)
    void baseline_powers(const double*, double, double*, Py_ssize_t)
    void avx2_powers(const double*, double, double*, Py_ssize_t)
    void baseline_add_moments(const double*, const double*, Py_ssize_t, double*)
    void avx2_add_moments(const double*, const double*, Py_ssize_t, double*)

cdef bint wide = has_avx2() and os.environ.get("AGEREP_BASELINE", "") in ("", "0")
INSTRUCTIONS = "avx2" if wide else "baseline"


cdef void log_ratios(const double* x, double unit, double* out, Py_ssize_t n) noexcept nogil:
    if wide:
        avx2_log_ratios(x, unit, out, n)
    else:
        baseline_log_ratios(x, unit, out, n)


cdef void powers(const double* logs, double shape, double* out, Py_ssize_t n) noexcept nogil:
    if wide:
        avx2_powers(logs, shape, out, n)
    else:
        baseline_powers(logs, shape, out, n)


cdef void add_moments(const double* w, const double* y, Py_ssize_t n, double* sums) noexcept nogil:
    if wide:
        avx2_add_moments(w, y, n, sums)
    else:
        baseline_add_moments(w, y, n, sums)


def log_and_exp(const double[::1] x, double[:, ::1] out):
    """out = log(x) and exp(−x), by which the tests bound their errors."""
    log_ratios(&x[0], 1, &out[0, 0], x.shape[0])
    powers(&x[0], -1, &out[1, 0], x.shape[0])
