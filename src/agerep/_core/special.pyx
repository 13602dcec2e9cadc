"""The normal and gamma distributions as hazards, which stay accurate where survival underflows.

SciPy has no logarithm of the incomplete gamma function, and importing it would take far longer
than most calls.
"""

from libc.math cimport (
    INFINITY, M_PI, M_SQRT1_2, copysign, erfc, exp, fabs, log, log1p, sqrt, tgamma,
)

cdef double ROOT_TWO_PI = sqrt(2 * M_PI)
# From this shape on, a·log(x) − x − log Γ(a) cancels, and Stirling's series is exact.
cdef double STIRLING_SHAPE = 30


cdef double normal_cdf(double z) noexcept nogil:
    return 0.5 * erfc(-z * M_SQRT1_2)


cdef Hazard normal_hazard(double z) noexcept nogil:
    cdef double tail, rate
    cdef int k
    if z == INFINITY:
        return Hazard(INFINITY, INFINITY)
    if z > 8:
        rate = z    # Laplace's continued fraction
        for k in range(18, 0, -1):
            rate = z + k / rate
        return Hazard(0.5 * z * z + log(rate * ROOT_TWO_PI), rate)
    tail = normal_cdf(-fabs(z))
    rate = exp(-0.5 * z * z) / ROOT_TWO_PI
    if z < 0:
        return Hazard(-log1p(-tail), rate / (1 - tail))
    return Hazard(-log(tail), rate / tail)


cdef double gamma_series(double a, double x) noexcept nogil:
    """Σ xⁿ/((a+1)…(a+n)), which is a·γ(a, x)·eˣ/xᵃ."""
    cdef double term = 1, total = 1
    while term > 1e-17 * total:
        a += 1
        term *= x / a
        total += term
    return total


cdef double gamma_fraction(double a, double x) noexcept nogil:
    """Γ(a, x)·eˣ/xᵃ for x ≥ a + 1, by Legendre's continued fraction in Lentz's form."""
    cdef double b = x + 1 - a, c = INFINITY, d = 1 / b, value = d, numerator, n = 0
    while n < 1e5:
        n += 1
        numerator = n * (a - n)
        b += 2
        d = 1 / (b + numerator * d)
        c = b + numerator / c
        value *= c * d
        if not fabs(c * d - 1) > 3e-16:
            break
    return value


cdef double gamma_constant(double a) noexcept nogil:
    """The part of `gamma_log_term` that depends on the shape alone."""
    cdef double s = 1 / (a * a)
    if a < STIRLING_SHAPE:
        return log(tgamma(a + 1))   # lgamma writes a global, over which threads would fight
    return log(ROOT_TWO_PI * sqrt(a)) + (1 - s * (1 / 30.0 - s * (1 / 105.0 - s / 140))) / (12 * a)


cdef void digamma_gaps(double a, double* first, double* second) noexcept nogil:
    """log a − ψ(a) and ψ′(a) − 1/a, without the cancellation."""
    cdef double x = a, s
    first[0] = second[0] = 0
    while x < STIRLING_SHAPE:
        first[0] += 1 / x
        second[0] += 1 / (x * x)
        x += 1
    s = 1 / (x * x)
    first[0] += log(a / x) + 0.5 / x + s * (1 - s * (0.1 - s * (1 / 21.0 - s / 20))) / 12
    second[0] += (1 / x - 1 / a) + s * (0.5 + (1 - s * (0.2 - s * (1 / 7.0 - s / 5))) / (6 * x))


cdef inline double deviance(double a, double x) noexcept nogil:
    """x/a − 1 − log(x/a)."""
    cdef double d = (x - a) / a
    if fabs(d) < 1e-3:
        return d * d * (0.5 - d * (1 / 3.0 - d * (0.25 - d * (0.2 - d / 6))))
    return d - (log1p(d) if d > -0.5 else log(x / a))


cdef double gamma_log_term(double a, double x, double constant) noexcept nogil:
    """log(xᵃ·e⁻ˣ/Γ(a + 1))."""
    if a < STIRLING_SHAPE:
        return a * log(x) - x - constant
    return -a * deviance(a, x) - constant


cdef Hazard gamma_hazard(double a, double x, double constant) noexcept nogil:
    cdef double log_term, term, lower, fraction, root, z
    cdef Hazard result
    if x == 0:
        return Hazard(0, INFINITY if a < 1 else 1 if a == 1 else 0)
    if x == INFINITY:
        return Hazard(INFINITY, 1)
    log_term = gamma_log_term(a, x, constant)
    if a > 1e7 and fabs(x - a) < 0.01 * a:
        # Both expansions need about √a terms here. Barndorff-Nielsen's r* errs by a^(−3/2).
        root = copysign(sqrt(2 * a * deviance(a, x)), x - a)
        z = log((x - a) / sqrt(a) / root) / root if fabs(root) > 1e-3 else 1 / (3 * sqrt(a))
        result = normal_hazard(root + z)
        result.rate *= (x - a) / (x * root) if root != 0 else 1 / sqrt(a)
        return result
    if x < a + 1:
        term = exp(log_term)
        lower = term * gamma_series(a, x)
        if lower >= 1:
            lower = 1 - 1e-16
        if term < 1e-300:
            return Hazard(lower, a * exp(log_term - log(x)))
        return Hazard(-log1p(-lower), a * term / (x * (1 - lower)))
    fraction = gamma_fraction(a, x)
    return Hazard(-log_term - log(a * fraction), 1 / (x * fraction))
