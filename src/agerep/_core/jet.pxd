# A value with its first and second derivatives in a = log shape, b = log scale, and c = the
# logarithm of a factor on the hazard.

from libc.math cimport exp


cdef struct Jet:
    double value
    double a, b, c
    double aa, ab, bb, ac, bc, cc


cdef inline Jet flat(double value) noexcept nogil:
    return Jet(value, 0, 0, 0, 0, 0, 0, 0, 0, 0)


cdef inline Jet added(Jet x, double weight, Jet y) noexcept nogil:
    """x + weight·y."""
    return Jet(
        x.value + weight * y.value,
        x.a + weight * y.a, x.b + weight * y.b, x.c + weight * y.c,
        x.aa + weight * y.aa, x.ab + weight * y.ab, x.bb + weight * y.bb,
        x.ac + weight * y.ac, x.bc + weight * y.bc, x.cc + weight * y.cc,
    )


cdef inline Jet composed(Jet x, double value, double slope, double bend) noexcept nogil:
    """f(x), given f and its two derivatives at x's value."""
    cdef double a = bend * x.a, b = bend * x.b, c = bend * x.c
    return Jet(
        value,
        slope * x.a, slope * x.b, slope * x.c,
        slope * x.aa + a * x.a, slope * x.ab + a * x.b, slope * x.bb + b * x.b,
        slope * x.ac + a * x.c, slope * x.bc + b * x.c, slope * x.cc + c * x.c,
    )


cdef inline Jet multiplied(Jet x, double c) noexcept nogil:
    """exp(c)·x, for an x that does not depend on c."""
    x = added(flat(0), exp(c), x)
    x.c, x.ac, x.bc, x.cc = x.value, x.a, x.b, x.value
    return x
