"""The one quadrature rule: adaptive Gauss-Lobatto.

A Lobatto rule samples both ends of a panel, so no drop in a survival curve can hide between the
last node and the end, as it can with Gauss-Kronrod.
"""

from libc.math cimport M_PI, cos, fabs

from agerep._core.compare cimport lesser

cdef enum:
    MOST_PANELS = 1000

# These give an integrand's two highest Legendre coefficients, which measure what the rule misses.
cdef double HIGHEST[2][NODES]


cdef struct Panel:
    double low, high, value, error


cdef void build_rule() noexcept:
    cdef double legendre[NODES]
    cdef double x
    cdef int i, k, n = NODES - 1
    for i in range(NODES):
        x = -cos(M_PI * i / n)
        for _ in range(30):
            legendre[0], legendre[1] = 1, x
            for k in range(2, NODES):
                legendre[k] = ((2 * k - 1) * x * legendre[k - 1] - (k - 1) * legendre[k - 2]) / k
            x -= (x * legendre[n] - legendre[n - 1]) / (NODES * legendre[n])
        NODE[i] = (x + 1) / 2
        WEIGHT[i] = 1 / (n * NODES * legendre[n] ** 2)
        HIGHEST[0][i] = WEIGHT[i] * legendre[n] * n
        HIGHEST[1][i] = WEIGHT[i] * legendre[n - 1] * (2 * n - 1)


build_rule()


cdef double roughness(const double* y) noexcept nogil:
    """The size of the two highest Legendre coefficients, from the values at the nodes."""
    cdef double odd = 0, even = 0
    cdef int i
    for i in range(NODES):
        odd += HIGHEST[0][i] * y[i]
        even += HIGHEST[1][i] * y[i]
    return fabs(odd) + fabs(even)


cdef inline Panel measure(
    Integrand integrand, void* context, double low, double high, bint analytic
) noexcept nogil:
    cdef double x[NODES]
    cdef double y[NODES]
    cdef double value = 0, error, width = high - low
    cdef int i
    for i in range(NODES):
        x[i] = low + width * NODE[i]
    x[NODES - 1] = high
    integrand(context, x, y)
    for i in range(NODES):
        value += WEIGHT[i] * y[i]
    error = roughness(y)
    if analytic:
        # The coefficients fall geometrically, and the rule is exact to twice their degree.
        error *= lesser(error / fabs(value), 1)
    else:
        error *= 0.02
    return Panel(low, high, value * width, error * fabs(width))


cdef double integrate(
    Integrand integrand, void* context, double low, double high, double negligible, bint analytic
) noexcept nogil:
    """The integral, to about 1e-13 of itself or to `negligible`, whichever is larger.

    `analytic` promises no kinks and no small narrow features, and saves about half the work.
    """
    cdef Panel panels[MOST_PANELS]
    cdef Panel parent
    cdef double total, error, middle
    cdef int i, worst, count = 1
    panels[0] = measure(integrand, context, low, high, analytic)
    while True:
        total = error = 0
        worst = 0
        for i in range(count):
            total += panels[i].value
            error += panels[i].error
            if panels[i].error > panels[worst].error:
                worst = i
        if not error > 1e-13 * fabs(total) + negligible or count == MOST_PANELS:
            return total
        parent = panels[worst]
        middle = 0.5 * (parent.low + parent.high)
        if middle == parent.low or middle == parent.high:
            panels[worst].error = 0
            continue
        panels[worst] = measure(integrand, context, parent.low, middle, analytic)
        panels[count] = measure(integrand, context, middle, parent.high, analytic)
        count += 1
