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
from agerep._core.vector cimport BLOCK, add_moments, extremes, log_ratios, powers


cdef struct Sums:
    Py_ssize_t n
    double* logs        # log(time/oldest), so that no power overflows
    double* counts      # or NULL
    double* spans       # log(entry/time), or NULL
    double oldest, youngest_failure
    double moments[3]   # of the failures' logs
    double mean_failure
    double shape, log_total, mean, variance     # A and its derivatives, at the last shape tried


cdef int add_up(Sums* sums, double shape) except -1 nogil:
    cdef double power[BLOCK]
    cdef double moments[3]
    cdef double y, span, inside
    cdef Py_ssize_t block, first, size, i
    moments[:] = [0, 0, 0]
    for block in range((sums.n + BLOCK - 1) // BLOCK):
        first = block * BLOCK
        size = min(sums.n - first, <Py_ssize_t>BLOCK)
        powers(sums.logs + first, shape, power, size)
        for i in range(size if sums.counts else 0):
            power[i] *= sums.counts[first + i]
        for i in range(size if sums.spans else 0):
            y, span = sums.logs[first + i], sums.spans[first + i]
            if span > -INFINITY:
                inside = -expm1(shape * span)
                moments[1] -= power[i] * (1 - inside) * span
                moments[2] -= power[i] * (1 - inside) * span * (2 * y + span)
                power[i] *= inside
        add_moments(power, sums.logs + first, size, moments)
    sums.shape, sums.log_total, sums.mean = shape, log(moments[0]), moments[1] / moments[0]
    sums.variance = moments[2] / moments[0] - sums.mean * sums.mean
    return tick(10.0 * sums.n)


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


cdef void take_any(const Sample* sample, Sums* sums) noexcept nogil:
    cdef Py_ssize_t i
    cdef double time, entry, count, y, x
    sums.oldest, sums.youngest_failure = 0, INFINITY
    for i in range(sample.size):
        if count_of(sample, i) > 0 and sample.time[i] > entry_of(sample, i):
            sums.oldest = greater(sample.time[i], sums.oldest)
    for i in range(sample.size):
        time, entry, count = sample.time[i], entry_of(sample, i), count_of(sample, i)
        if count == 0:
            continue
        y = log_ratio(time, sums.oldest) if time > 0 else 0     # only a shape of 1 can fail at 0
        if time > entry:
            sums.logs[sums.n] = y
            if sums.counts:
                sums.counts[sums.n] = count
            if sums.spans:
                x = entry / time
                sums.spans[sums.n] = log(x) if x < 0.5 else log1p((entry - time) / time)
            sums.n += 1
        if has_failed(sample, i):
            sums.moments[0] += count
            sums.moments[1] += count * y
            sums.moments[2] += count * y * y
            sums.youngest_failure = lesser(time, sums.youngest_failure)


cdef bint take_plain(const Sample* sample, Sums* sums) noexcept nogil:
    """The same in vector loops, for records with no counts or entries, unless an age is near 0."""
    cdef double failed[BLOCK]
    cdef double ends[2]
    cdef Py_ssize_t block, first, size, i
    extremes(sample.time, sample.size, ends)
    cdef double least = ends[0], oldest = ends[1]
    if not least > 1e-290 * oldest:
        return False
    sums.n, sums.oldest, sums.youngest_failure = sample.size, oldest, oldest
    for block in range((sums.n + BLOCK - 1) // BLOCK):
        first = block * BLOCK
        size = min(sums.n - first, <Py_ssize_t>BLOCK)
        log_ratios(sample.time + first, oldest, sums.logs + first, size)
        for i in range(size):
            failed[i] = has_failed(sample, first + i)
        add_moments(failed, sums.logs + first, size, sums.moments)
    if sums.moments[1] < 0:
        sums.youngest_failure = least   # all that matters is that one is below the oldest
    return True


cdef double fit_weibull(
    const Sample* sample, double shape, double* work, Estimate* estimate
) except? -1 nogil:
    """Fit one sample, and return its oldest age. The shape is fixed unless it is NaN, and `work`
    holds 3 doubles a record.

    With a fixed shape and no failure, it gives the scale at which one failure would be expected.
    """
    cdef Sums sums
    cdef double y, x, centre, spread, variance = 0, expected
    sums.n, sums.logs = 0, work
    sums.moments[:] = [0, 0, 0]
    sums.counts = work + sample.size if sample.count else NULL
    sums.spans = work + 2 * sample.size if sample.entry else NULL
    if sample.count or sample.entry or not take_plain(sample, &sums):
        take_any(sample, &sums)
    tick(20.0 * sample.size)
    cdef double oldest = sums.oldest, youngest_failure = sums.youngest_failure
    cdef double failures = sums.moments[0], first = sums.moments[1], second = sums.moments[2]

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
