cdef struct Hazard:
    double cumulative   # −log of the survival probability
    double rate

cdef double normal_cdf(double z) noexcept nogil
cdef Hazard normal_hazard(double z) noexcept nogil
cdef double gamma_series(double a, double x) noexcept nogil
cdef double gamma_fraction(double a, double x) noexcept nogil
cdef double gamma_constant(double a) noexcept nogil
cdef double gamma_log_term(double a, double x, double constant) noexcept nogil
cdef Hazard gamma_hazard(double a, double x, double constant) noexcept nogil
