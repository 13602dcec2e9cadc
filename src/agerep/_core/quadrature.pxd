cdef enum:
    NODES = 16

# The Gauss-Lobatto rule on [0, 1].
cdef double NODE[NODES]
cdef double WEIGHT[NODES]

# Fills y[i] = f(x[i]) at the NODES points of one panel.
ctypedef void (*Integrand)(void* context, const double* x, double* y) noexcept nogil

cdef double roughness(const double* y) noexcept nogil
cdef double integrate(
    Integrand integrand, void* context, double low, double high, double negligible, bint analytic
) noexcept nogil
