"""Weibull maximum likelihood for exact and running records, with entry ages and counts.

With d failures and A(k) = Σ count·(timeᵏ − entryᵏ), the best scale for shape k is (A/d)^(1/k).
What is left is concave in k, and peaks where k·(A′/A − mean log failure time) = 1.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log, log1p, sqrt

from agerep._core.compare cimport greater, lesser
from agerep._core.estimate cimport CONVERGED, DIVERGED, NO_EXPOSURE, NO_FAILURES, NO_SPREAD
from agerep._core.interrupt cimport tick
from agerep._core.roots cimport FOUND, find_root
from agerep._core.sample cimport count_of, entry_of, has_failed
from agerep._core.special cimport log_ratio


cdef struct Sums:
    Py_ssize_t n
    double* logs        # log(time/oldest), so that no power overflows
    double* counts      # or NULL
    double* spans       # log(entry/time), or NULL
    double mean_failure
    double shape, log_total, mean, variance     # A and its derivatives, at the last shape tried


cdef int add_up(Sums* sums, double shape) except -1 nogil:
    cdef double total = 0, first = 0, second = 0, y, power, span, inside
    cdef Py_ssize_t i
    for i in range(sums.n):
        y = sums.logs[i]
        power = exp(shape * y)
        if sums.counts:
            power *= sums.counts[i]
        if sums.spans and sums.spans[i] > -INFINITY:
            span = sums.spans[i]
            inside = -expm1(shape * span)
            first -= power * (1 - inside) * span
            second -= power * (1 - inside) * span * (2 * y + span)
            power *= inside
        total += power
        first += power * y
        second += power * y * y
    sums.shape, sums.log_total, sums.mean = shape, log(total), first / total
    sums.variance = second / total - sums.mean * sums.mean
    return tick(15.0 * sums.n)


cdef int score(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef Sums* sums = <Sums*>context
    cdef double shape = exp(x), level
    add_up(sums, shape)
    level = shape * (sums.mean - sums.mean_failure)
    value[0] = level - 1
    slope[0] = level + shape * shape * sums.variance
    if level > 0.3:
        # Its logarithm is nearly a straight line in x, which saves a pass or two.
        value[0], slope[0] = log(level), slope[0] / level
    return 0


cdef double fit_weibull(
    const Sample* sample, double shape, double* work, Estimate* estimate
) except? -1 nogil:
    """Fit one sample, and return its oldest age. The shape is fixed unless it is NaN, and `work`
    holds 3 doubles a record.

    With a fixed shape and no failure, it gives the scale at which one failure would be expected.
    """
    cdef Sums sums
    cdef Py_ssize_t i
    cdef double oldest = 0, youngest_failure = INFINITY, failures = 0, first = 0, second = 0
    cdef double time, entry, count, y, x, centre, spread, variance = 0, expected
    for i in range(sample.size):
        if count_of(sample, i) > 0 and sample.time[i] > entry_of(sample, i):
            oldest = greater(sample.time[i], oldest)

    sums.n, sums.logs = 0, work
    sums.counts = work + sample.size if sample.count else NULL
    sums.spans = work + 2 * sample.size if sample.entry else NULL
    for i in range(sample.size):
        time, entry, count = sample.time[i], entry_of(sample, i), count_of(sample, i)
        if count == 0:
            continue
        y = log_ratio(time, oldest) if time > 0 else 0     # only a shape of 1 can fail at 0
        if time > entry:
            sums.logs[sums.n] = y
            if sums.counts:
                sums.counts[sums.n] = count
            if sums.spans:
                x = entry / time
                sums.spans[sums.n] = log(x) if x < 0.5 else log1p((entry - time) / time)
            sums.n += 1
        count *= has_failed(sample, i)
        failures += count
        first += count * y if count > 0 else 0
        second += count * y * y if count > 0 else 0
        youngest_failure = lesser(time if count > 0 else INFINITY, youngest_failure)
    tick(20.0 * sample.size)

    estimate.status = CONVERGED
    if failures == 0 and not shape > 0:
        estimate.status = NO_FAILURES
    elif oldest == 0:
        estimate.status = NO_EXPOSURE
    elif not shape > 0 and youngest_failure >= oldest:
        estimate.status = NO_SPREAD
    if estimate.status != CONVERGED:
        return oldest

    expected = failures if failures > 0 else 1
    sums.mean_failure = first / expected
    if shape > 0:
        add_up(&sums, shape)
    else:
        spread = sqrt(greater(second / failures - sums.mean_failure ** 2, 0))
        x = log(1.2 / greater(spread, -0.2 * sums.mean_failure))
        if find_root(score, &sums, log(1e-4), log(1e17), &x) != FOUND:
            estimate.status = DIVERGED
            return oldest
        shape = exp(x)
        sums.log_total += sums.mean * (shape - sums.shape)
        variance = 1 / (failures * (1 + shape * shape * sums.variance))

    y = (sums.log_total - log(expected)) / shape
    estimate.x[0], estimate.x[1] = log(shape), y + log(oldest)
    estimate.log_likelihood = failures * (
        log(shape) - log(oldest) - sums.mean_failure + shape * (sums.mean_failure - y)
    ) - expected
    centre = sums.mean - y
    estimate.covariance[0] = variance
    estimate.covariance[1] = estimate.covariance[2] = centre * variance
    estimate.covariance[3] = 1 / (expected * shape * shape) + centre * centre * variance
    if not (fabs(estimate.x[1]) < 708 and variance >= 0):
        estimate.status = DIVERGED
    return greater(oldest, youngest_failure if failures > 0 else 0)
