"""The one root finder: Newton's or the secant method, kept inside a bracket."""

from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite

from agerep._core.compare cimport greater, lesser


cdef int find_root(
    Equation equation, void* context, double low, double high, double* x
) except -1 nogil:
    """Find where the equation rises through 0 in [low, high], starting from x. Returns an Outcome.

    The tolerances are absolute, so x should be a logarithm or otherwise of order 1. The ends are
    evaluated only if the search reaches them, and infinite values are fine. At a jump, x ends
    within rounding of it.
    """
    cdef double value, slope, step, target, resolution
    cdef double here = lesser(greater(x[0], low), high)
    cdef double before = NAN, value_before = NAN, reach = 2
    cdef double last_step = INFINITY, earlier_step = INFINITY
    cdef bint seen_low = False, seen_high = False, exact_slope

    for _ in range(400):
        slope = NAN
        equation(context, here, &value, &slope)
        x[0] = here
        if value == 0:
            return FOUND
        if value < 0:
            if here >= high and not seen_high:
                return ABOVE_RANGE
            low, seen_low = here, True
        else:
            if here <= low and not seen_low:
                return BELOW_RANGE
            high, seen_high = here, True
        resolution = 4e-16 * (1 + fabs(here))
        if seen_low and seen_high and high - low <= 4 * resolution:
            return FOUND

        exact_slope = 0 < slope < INFINITY
        if not exact_slope:
            slope = (value - value_before) / (here - before)
        step = -value / slope if slope > 0 and isfinite(slope) else NAN
        if exact_slope and fabs(step) < 1e-8:
            # Newton's method squares the error, so this last step needs no check.
            x[0] = lesser(greater(here + step, low), high)
            return FOUND
        if fabs(step) < resolution:
            step = copysign(resolution, step)

        if seen_low and seen_high:
            target = here + step
            if not (low < target < high and fabs(step) <= 0.5 * earlier_step):
                target = 0.5 * (low + high)
        else:
            if not (fabs(step) <= reach and fabs(step) <= 0.75 * earlier_step):
                step = reach if value < 0 else -reach
                reach *= 2
            target = lesser(greater(here + step, low), high)
        earlier_step, last_step = last_step, fabs(target - here)
        before, value_before, here = here, value, target
    return FOUND
