"""Maximum likelihood for a mixture of two Weibulls.

The likelihood grows without bound as one part closes in on a single failure, and has spurious peaks
at tight clusters. So this climbs from several splits of the records, and takes the highest peak
at which each part explains a few failures and the shapes are not absurdly far apart.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log
from libc.string cimport memcpy

from agerep._core.compare cimport greater, lesser
from agerep._core.estimate cimport (
    DIVERGED, NO_FAILURES, NO_SPREAD, adopt, change_unit, climb_from, conclude,
)
from agerep._core.life cimport WEIBULL
from agerep._core.sample cimport count_of, entry_of, has_failed
from agerep._core.special cimport log_ratio
from agerep._core.survey cimport first_guess, survey
from agerep._core.terms cimport Member, new_member, outcome_term

cdef double FEWEST_FAILURES = 2.1, WIDEST_SHAPE_RATIO = 60
# Where to split, in standard deviations of the failures' log ages; then starts with no split.
cdef double[7] SPLITS = [-2, -1.3, -0.7, -0.2, 0.2, 0.6, 1]
cdef enum:
    STARTS = 10


cdef bint split_start(const Model* model, const Survey* seen, int start, double* x) noexcept nogil:
    cdef Survey part
    cdef double cut, early = 0, units = 0
    cdef Py_ssize_t i
    if start >= 7:
        first_guess(&model.sample, seen, WEIBULL, NAN, x)
        x[2], x[3], x[4] = x[0] + 0.7, x[1], 1.5 * (start - 8)
        x[0] -= 0.7
        return True
    cut = seen.typical * exp(SPLITS[start] * seen.spread)
    for i in range(2):
        part = survey(&model.sample, cut if i else -1, INFINITY if i else cut)
        if part.failures == 0:
            return False
        part.spread = greater(part.spread, 0.05 * seen.spread)
        first_guess(&model.sample, &part, WEIBULL, NAN, x + 2 * i)
        x[2 * i + 1] += log_ratio(part.typical, seen.typical)
        if i == 0:
            early = part.failures
    for i in range(model.sample.size):
        if entry_of(&model.sample, i) < cut:
            units += count_of(&model.sample, i)
    x[4] = log(early / greater(units - early, 0.1 * early))
    return True


cdef bint is_sound(const Model* model, const Survey* seen, const double* x) noexcept nogil:
    cdef Member first = new_member(WEIBULL, x[0], x[1], model.unit, False)
    cdef Member second = new_member(WEIBULL, x[2], x[3], model.unit, False)
    cdef double gap, explained = 0
    cdef Py_ssize_t i
    for i in range(model.sample.size):
        if has_failed(&model.sample, i) and count_of(&model.sample, i) > 0:
            gap = outcome_term(&second, &model.sample, i, NULL).value - x[4]
            gap -= outcome_term(&first, &model.sample, i, NULL).value
            explained += count_of(&model.sample, i) / (1 + exp(gap))
    return (
        lesser(explained, seen.failures - explained) >= FEWEST_FAILURES
        and fabs(x[0] - x[2]) <= log(WIDEST_SHAPE_RATIO)
    )


cdef inline double log_median(const double* x) noexcept nogil:
    return x[1] + log(log(2)) * exp(-x[0])


cdef int fit_mixture(
    Model* model, Climb* climb, const Survey* seen, const double* fixed, Estimate* estimate
) except -1 nogil:
    """As `fit_model`. With nothing fixed, the part with the earlier median comes first."""
    cdef double best[5]
    cdef double held[5]
    cdef double highest = -INFINITY
    cdef int start, i
    cdef bint any_fixed = False
    estimate.status = DIVERGED
    if seen.failures == 0 or seen.outlasted <= seen.first_failed:
        estimate.status = NO_SPREAD if seen.failures else NO_FAILURES
        return 0
    adopt(model, climb, seen)
    memcpy(held, fixed, sizeof(held))
    change_unit(model, held, -1)
    for start in range(STARTS):
        if not split_start(model, seen, start, climb.x):
            continue
        for i in range(5):
            climb.fixed[i] = not isnan(held[i])
            any_fixed |= climb.fixed[i]
            if climb.fixed[i]:
                climb.x[i] = held[i]
        if climb_from(model, climb) and climb.value > highest + 1e-10:
            if is_sound(model, seen, climb.x):
                highest = climb.value
                memcpy(best, climb.x, sizeof(best))
    if highest == -INFINITY:
        return 0
    if not any_fixed and log_median(best) > log_median(best + 2):
        best[0], best[1], best[2], best[3], best[4] = best[2], best[3], best[0], best[1], -best[4]
    memcpy(climb.x, best, sizeof(best))
    return conclude(model, climb, estimate)
