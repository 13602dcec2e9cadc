"""One record's term in a family's log-likelihood, with its derivatives.

With density f and cumulative hazard H, a failure at t gives log f(t), a unit running at t gives
−H(t), and a failure in (l, u] gives −H(l) + log(1 − exp(H(l) − H(u))). The caller adds H(entry).
"""

from libc.math cimport exp, expm1, fabs, log, log1p
from libc.string cimport memset

from agerep._core.jet cimport added, composed, flat, multiplied
from agerep._core.life cimport GAMMA, GOMPERTZ, LOGLOGISTIC, LOGNORMAL, WEIBULL
from agerep._core.sample cimport has_failed, upper_of
from agerep._core.special cimport (
    Hazard, digamma_gaps, gamma_constant, gamma_hazard, gamma_log_term, log_ratio, normal_hazard,
)

# The incomplete gamma function has no usable derivative in its shape, so it is differenced.
cdef double STEP = 1e-4
cdef double UP = exp(STEP), DOWN = exp(-STEP)
cdef double LOG_ROOT_TWO_PI = 0.9189385332046728


cdef Member new_member(
    Kind kind, double log_shape, double log_scale, double unit, bint derivatives
) noexcept nogil:
    cdef Member member
    memset(&member, 0, sizeof(Member))
    member.kind, member.derivatives = kind, derivatives
    member.log_shape, member.shape = log_shape, exp(log_shape)
    member.log_scale, member.unit, member.log_unit = log_scale, unit, log(unit)
    if kind == GAMMA:
        digamma_gaps(member.shape, &member.digamma_gap, &member.trigamma_gap)
        member.constants[0] = gamma_constant(member.shape * DOWN)
        member.constants[1] = gamma_constant(member.shape)
        member.constants[2] = gamma_constant(member.shape * UP)
    return member


cdef inline Jet standard_score(const Member* member, double y) noexcept nogil:
    """For the families that are a location and a scale in y = log t."""
    cdef double sign = -1 if member.kind == LOGNORMAL else 1
    cdef double k = 1 / member.shape if member.kind == LOGNORMAL else member.shape
    cdef double z = k * (y - member.log_scale)
    return Jet(z, sign * z, -k, 0, z, -sign * k, 0, 0, 0, 0)


cdef inline Jet softplus(Jet z) noexcept nogil:
    """log(1 + exp(z))."""
    cdef double small = exp(-fabs(z.value)), large = 1 / (1 + small)
    if z.value > 0:
        return composed(z, z.value + log1p(small), large, small * large * large)
    return composed(z, log1p(small), small * large, small * large * large)


cdef inline Jet from_fixed_mean(Jet x) noexcept nogil:
    """Gamma terms are derived with b = log mean, where they vary slowly with the shape."""
    return Jet(x.value, x.a + x.b, x.b, 0, x.aa + 2 * x.ab + x.bb, x.ab + x.bb, x.bb, 0, 0, 0)


cdef inline Jet gamma_log_density(const Member* member, double y) noexcept nogil:
    cdef double k = member.shape, x = exp(y - member.log_scale), excess = x - k
    cdef double over_mean = y - member.log_scale - member.log_shape
    cdef double a = k * (member.digamma_gap + over_mean - expm1(over_mean))
    cdef double value = k * (y - member.log_scale) - member.constants[1]
    if x > 1e-300:
        value = gamma_log_term(k, x, member.constants[1])
    value += member.log_shape - y - member.log_unit
    return Jet(value, a, excess, 0, a - k * k * member.trigamma_gap, excess, -x, 0, 0, 0)


cdef Jet gamma_cumulative(const Member* member, double y) noexcept nogil:
    cdef double k = member.shape, x = exp(y - member.log_scale), below, above, a, aa, pace
    cdef Hazard here = gamma_hazard(k, x, member.constants[1])
    cdef Jet density
    if not member.derivatives or here.cumulative < 1e-280:
        return flat(here.cumulative)
    below = log(gamma_hazard(k * DOWN, x * DOWN, member.constants[0]).cumulative / here.cumulative)
    above = log(gamma_hazard(k * UP, x * UP, member.constants[2]).cumulative / here.cumulative)
    a = (above - below) / (2 * STEP)
    aa = here.cumulative * ((above + below) / (STEP * STEP) + a * a)
    a *= here.cumulative
    density, pace = gamma_log_density(member, y), x * here.rate
    return from_fixed_mean(
        Jet(
            here.cumulative, a, -pace, 0,
            aa, -pace * (density.a + a), pace * (pace - density.b), 0, 0, 0,
        )
    )


cdef inline Jet gompertz_cumulative(const Member* member, double x) noexcept nogil:
    cdef double rate = exp(x + member.log_shape), value = -rate * expm1(-x)
    return Jet(value, value, -x * rate, 0, value, -x * rate, x * (1 + x) * rate, 0, 0, 0)


cdef Jet cumulative_term(const Member* member, double t) noexcept nogil:
    cdef double y, value
    cdef Jet z
    cdef Hazard here
    if t == 0:
        return flat(0)
    y = log_ratio(t, member.unit)
    if member.kind == GOMPERTZ:
        return gompertz_cumulative(member, exp(y - member.log_scale))
    if member.kind == GAMMA:
        return gamma_cumulative(member, y)
    z = standard_score(member, y)
    if member.kind == WEIBULL:
        value = exp(z.value)
        return composed(z, value, value, value)
    if member.kind == LOGLOGISTIC:
        return softplus(z)
    here = normal_hazard(z.value)
    return composed(z, here.cumulative, here.rate, here.rate * (here.rate - z.value))


cdef Jet log_density(const Member* member, double t) noexcept nogil:
    """At age 0 it serves only for the Gompertz and for a shape fixed at 1."""
    cdef double y, x, sign = -1 if member.kind == LOGNORMAL else 1
    cdef Jet z
    if t == 0:
        x = member.log_shape - member.log_scale - member.log_unit
        return Jet(x, 1, -1, 0, 0, 0, 0, 0, 0, 0)
    y = log_ratio(t, member.unit)
    if member.kind == GAMMA:
        return from_fixed_mean(gamma_log_density(member, y))
    if member.kind == GOMPERTZ:
        x = exp(y - member.log_scale)
        y = member.log_shape - member.log_scale - member.log_unit + x
        return added(Jet(y, 1, -1 - x, 0, 0, 0, x, 0, 0, 0), -1, gompertz_cumulative(member, x))
    z = standard_score(member, y)
    if member.kind == WEIBULL:
        x = exp(z.value)
        z = composed(z, z.value - x, 1 - x, -x)
    elif member.kind == LOGLOGISTIC:
        z = added(z, -2, softplus(z))
    else:
        z = composed(z, -0.5 * z.value * z.value - LOG_ROOT_TWO_PI, -z.value, -1)
    z.value += sign * member.log_shape - y - member.log_unit
    z.a += sign
    return z


cdef Jet density_term(const Member* member, double t, const double* log_factor) noexcept nogil:
    cdef Jet cumulative, term = log_density(member, t)
    if log_factor:
        cumulative = cumulative_term(member, t)
        term = added(added(term, 1, cumulative), -1, multiplied(cumulative, log_factor[0]))
        term.value += log_factor[0]
        term.c += 1
    return term


cdef Jet outcome_term(
    const Member* member, const Sample* sample, Py_ssize_t i, const double* log_factor
) noexcept nogil:
    """Record i's term. Its hazard is multiplied by exp(log_factor), unless that is NULL."""
    cdef double lower = sample.time[i], upper = upper_of(sample, i), odds
    cdef Jet before, within
    if has_failed(sample, i) and upper == lower:
        return density_term(member, lower, log_factor)
    before = cumulative_term(member, lower)
    if log_factor:
        before = multiplied(before, log_factor[0])
    if not has_failed(sample, i):
        return added(flat(0), -1, before)

    within = cumulative_term(member, upper)
    if log_factor:
        within = multiplied(within, log_factor[0])
    if not within.value - before.value < 700:
        return added(flat(0), -1, before)
    within = added(within, -1, before)
    if within.value < 1e-6 * before.value and upper - lower < 1e-5 * upper:
        # The difference has lost its digits, and the density is as good as constant.
        within = density_term(member, 0.5 * (lower + upper), log_factor)
        within.value += log(upper - lower)
        return within
    # Dividing first keeps the square of a tiny probability from overflowing.
    odds = expm1(within.value)
    within = composed(
        added(flat(0), 1 / odds, within), log(-expm1(-within.value)), 1, -(1 + odds)
    )
    return added(within, -1, before)
