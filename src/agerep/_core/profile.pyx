"""Profile-likelihood intervals: where the best likelihood, with one variable held, has dropped by
half the square of a normal score.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log, sqrt
from libc.string cimport memcpy

from agerep._core.compare cimport greater, lesser
from agerep._core.estimate cimport CONVERGED, adopt, change_unit, climb_from
from agerep._core.fitting cimport Models
from agerep._core.life cimport GOMPERTZ
from agerep._core.likelihood cimport TWO_PARTS, Model, from_chart, to_chart
from agerep._core.newton cimport Climb
from agerep._core.roots cimport ABOVE_RANGE, find_root
from agerep._core.survey cimport Survey, survey


cdef struct Profile:
    Model* model
    Climb* climb
    Py_ssize_t variable
    double centre, error    # the estimate, and its standard error signed by the side sought
    double peak, score
    double* inside          # the last point found inside the interval, to start from


cdef int drop_at(void* context, double x, double* value, double* slope) except -1 nogil:
    """At exp(x) standard errors from the estimate."""
    cdef Profile* profile = <Profile*>context
    cdef Model* model = profile.model
    cdef Climb* climb = profile.climb
    cdef Py_ssize_t held = profile.variable
    cdef bint along_ridge = model.form != TWO_PARTS and held == (model.kind == GOMPERTZ)
    cdef double drop
    memcpy(climb.x, profile.inside, model.size * sizeof(double))
    along_ridge = along_ridge and not climb.fixed[1 - held]
    if along_ridge:
        to_chart(model.kind, climb.x)
    climb.x[held] = profile.centre + profile.error * exp(x)
    if along_ridge:
        from_chart(model.kind, climb.x)
    climb_from(model, climb)
    drop = profile.peak - climb.value * model.weight
    value[0] = INFINITY if isnan(drop) else log(sqrt(2 * greater(drop, 0)) / profile.score)
    if value[0] < 0:
        memcpy(profile.inside, climb.x, model.size * sizeof(double))
    if fabs(value[0]) < 1e-10:
        value[0] = 0
    return 0


def interval(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[:, ::1] fitted,
    Py_ssize_t variable, double score, double[:, ::1] out,
):
    """out[:, row] = a variable's bounds, which may be infinite. `fitted` is from `fitting.fit`."""
    cdef Models models = Models(encoded)
    cdef Py_ssize_t row, i, side, n = models.model.size
    cdef Profile profile
    cdef Survey seen
    cdef const double* fixed
    cdef double x, error, shift
    profile.model, profile.climb = &models.model, &models.climb
    profile.variable, profile.score, profile.inside = variable, score, models.arena.doubles(n)
    with nogil:
        for row in range(start, stop):
            out[0, row] = out[1, row] = NAN
            if fitted[row, 0] != <int>CONVERGED:
                continue
            fixed = models.load(row)
            seen = survey(&models.model.sample, -1, INFINITY)
            adopt(profile.model, profile.climb, &seen)
            for i in range(n):
                profile.climb.fixed[i] = i == variable or not isnan(fixed[i])
            error = sqrt(fitted[row, 3 + n + variable * (n + 1)])
            profile.peak, shift = fitted[row, 1], 0
            if seen.failures == 0:
                # The likelihood rises towards 1, so start from where nothing would fail.
                profile.peak, shift = 0, 30 * error
            for side in range(2):
                memcpy(profile.inside, &fitted[row, 3], n * sizeof(double))
                change_unit(profile.model, profile.inside, -1)
                profile.centre, profile.error = profile.inside[variable], error * (2 * side - 1)
                profile.centre += shift
                x = log(lesser(score, 1 / error))
                if side and seen.failures == 0:
                    x = INFINITY
                elif find_root(drop_at, &profile, -40, log(700 / error), &x) == ABOVE_RANGE:
                    x = INFINITY
                out[side, row] = fitted[row, 3 + variable] + shift + profile.error * exp(x)
