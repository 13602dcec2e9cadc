"""A rough look at a sample: whether it can have an estimate, and where to start looking."""

from libc.math cimport INFINITY, exp, expm1, isnan, log, log1p, sqrt

from agerep._core.compare cimport greater, lesser
from agerep._core.life cimport GAMMA, GOMPERTZ, LOGNORMAL
from agerep._core.sample cimport count_of, entry_of, has_failed, upper_of
from agerep._core.special cimport log_ratio


cdef inline double age_of(const Sample* sample, Py_ssize_t i) noexcept nogil:
    cdef double time = sample.time[i]
    return time + 0.5 * (upper_of(sample, i) - time) if has_failed(sample, i) else time


cdef Survey survey(const Sample* sample, double low, double high) noexcept nogil:
    cdef Survey seen = Survey(low, high, 0, 0, 0, 0, 0, INFINITY, False)
    cdef double age, count, y, dated = 0, first = 0, second = 0
    cdef Py_ssize_t i
    for i in range(sample.size):
        age, count = age_of(sample, i), count_of(sample, i)
        if count == 0 or not low < age <= high:
            continue
        if sample.time[i] > entry_of(sample, i):
            seen.outlasted = greater(sample.time[i], seen.outlasted)
            seen.oldest = greater(sample.time[i], seen.oldest)
        if not has_failed(sample, i):
            continue
        seen.failures += count
        seen.oldest = greater(upper_of(sample, i), seen.oldest)
        seen.first_failed = lesser(upper_of(sample, i), seen.first_failed)
        seen.at_birth |= age == 0
        if age > 0:
            if dated == 0:
                seen.typical = age
            y = log_ratio(age, seen.typical)
            dated += count
            first += count * y
            second += count * y * y
    if dated > 0:
        seen.typical = exp(log(seen.typical) + first / dated)
        seen.spread = sqrt(greater(second / dated - (first / dated) ** 2, 0))
    else:
        seen.typical = seen.oldest if seen.oldest > 0 else 1
    return seen


cdef double level(const Sample* sample, const Survey* seen, double shape) noexcept nogil:
    """The Weibull cumulative hazard at the typical age that expects the failures seen."""
    cdef double age, total = 0, entry, power
    cdef Py_ssize_t i
    for i in range(sample.size):
        age, entry = age_of(sample, i), entry_of(sample, i)
        if count_of(sample, i) > 0 and entry < age and seen.low < age <= seen.high:
            power = count_of(sample, i) * exp(lesser(shape * log_ratio(age, seen.typical), 400))
            total += -power * expm1(shape * log_ratio(entry, age)) if entry > 0 else power
    return seen.failures / total if total > 0 and seen.failures > 0 else 1


cdef void first_guess(
    const Sample* sample, const Survey* seen, Kind kind, double log_shape, double* x
) noexcept nogil:
    """Log shape and log(scale/typical), by way of a rough Weibull. `log_shape` is NaN if free."""
    cdef double reach = log_ratio(seen.oldest, seen.typical), rise, height
    cdef double k = 1.2 / greater(greater(seen.spread, 0.3 * reach), 1e-15)
    if kind == GOMPERTZ:
        # `rise` is the typical age over the scale.
        rise = lesser(greater(k - 1, 0.3), lesser(10 / expm1(greater(reach, 1e-15)), 1e4))
        height = level(sample, seen, greater(k, 1))
        x[0] = log(height / -expm1(-rise)) - rise
        if not isnan(log_shape):
            x[0] = log_shape
            rise = log1p(height * exp(-log_shape))
        x[1] = -log(rise)
        return
    if not isnan(log_shape):
        k = exp(log_shape)
        k = 1.2 / k if kind == LOGNORMAL else lesser(k, sqrt(k)) if kind == GAMMA else k
    x[0], x[1] = log(k), -log(level(sample, seen, k)) / k
    if kind == LOGNORMAL:
        x[0] = log(1.2 / k)
    elif kind == GAMMA:
        x[0] = log(greater(k, k * k))
        x[1] -= x[0]
