from libc.math cimport log


cdef struct Hazard:
    double cumulative   # −log of the survival probability
    double rate

cdef double normal_cdf(double z) noexcept nogil
cdef Hazard normal_hazard(double z) noexcept nogil
cdef double gamma_series(double a, double x) noexcept nogil
cdef double gamma_fraction(double a, double x) noexcept nogil
cdef double gamma_constant(double a) noexcept nogil
cdef void digamma_gaps(double a, double* first, double* second) noexcept nogil
cdef double gamma_log_term(double a, double x, double constant) noexcept nogil
cdef Hazard gamma_hazard(double a, double x, double constant) noexcept nogil


cdef inline double log_ratio(double a, double b) noexcept nogil:
    """log(a/b), accurate near 1 and safe from overflow."""
    cdef double ratio = a / b
    return log(ratio) if 1e-300 < ratio < 1e300 else log(a) - log(b)
