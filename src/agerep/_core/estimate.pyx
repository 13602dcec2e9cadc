"""Maximum likelihood for any family, with or without covariates."""

from libc.math cimport fabs, isfinite, isnan, log

from agerep._core.life cimport GAMMA, GOMPERTZ, LOGNORMAL
from agerep._core.likelihood cimport TWO_PARTS, from_chart, mean_likelihood, to_chart
from agerep._core.newton cimport invert_curvature, maximise
from agerep._core.survey cimport first_guess


cdef void adopt(Model* model, Climb* climb, const Survey* seen) noexcept nogil:
    """Get ready to climb this model's likelihood."""
    model.unit, model.weight = seen.typical, seen.failures if seen.failures > 0 else 1
    model.charted = False
    climb.objective, climb.context, climb.size = mean_likelihood, model, model.size


cdef void change_unit(const Model* model, double* x, double sign) noexcept nogil:
    """Take x's scales from the model's unit to the records' (+1), or back (−1)."""
    x[1] += sign * log(model.unit)
    if model.form == TWO_PARTS:
        x[3] += sign * log(model.unit)


cdef int climb_from(Model* model, Climb* climb) except -1 nogil:
    """`maximise`, in the chart where that leaves the fixed variables alone."""
    cdef bint found, charted = model.form != TWO_PARTS and not climb.fixed[model.kind != GOMPERTZ]
    cdef double value
    for _ in range(60):
        # A wider spread or a longer life makes any record possible.
        mean_likelihood(model, climb.x, &value, NULL, NULL)
        if isfinite(value) or model.form == TWO_PARTS:
            break
        if not climb.fixed[1] and (model.kind == GOMPERTZ or climb.fixed[0]):
            climb.x[1] += 0.5 * (1 + fabs(climb.x[1]))
        elif not climb.fixed[0]:
            climb.x[0] += 1 if model.kind == LOGNORMAL else -1
    if charted:
        to_chart(model.kind, climb.x)
    model.charted = charted
    found = maximise(climb)
    model.charted = False
    if charted:
        from_chart(model.kind, climb.x)
    return found


cdef int conclude(Model* model, Climb* climb, Estimate* estimate) except -1 nogil:
    """Report the maximum that the climb has reached."""
    cdef Py_ssize_t i, n = model.size
    mean_likelihood(model, climb.x, &climb.value, climb.gradient, climb.hessian)
    estimate.log_likelihood = climb.value * model.weight
    estimate.status = CONVERGED
    if not (isfinite(climb.value) and invert_curvature(climb, estimate.covariance)):
        estimate.status = DIVERGED
    for i in range(n * n):
        estimate.covariance[i] /= model.weight
    for i in range(n):
        estimate.x[i] = climb.x[i]
    change_unit(model, estimate.x, 1)
    for i in range(n):
        if not fabs(estimate.x[i]) < 708:
            estimate.status = DIVERGED
    return 0


cdef int fit_model(
    Model* model, Climb* climb, const Survey* seen, const double* fixed, Estimate* estimate
) except -1 nogil:
    """`fixed` has a value for each variable, or NaN where it is free."""
    cdef Py_ssize_t i
    cdef bint shape_free = isnan(fixed[0]), scale_free = isnan(fixed[1])
    estimate.status = DIVERGED
    if seen.failures == 0 and (shape_free or scale_free):
        estimate.status = NO_FAILURES
    elif seen.outlasted == 0 and scale_free:
        estimate.status = NO_EXPOSURE
    elif seen.outlasted <= seen.first_failed and shape_free and scale_free:
        estimate.status = NO_SPREAD
    if estimate.status != DIVERGED:
        return 0

    adopt(model, climb, seen)
    first_guess(&model.sample, seen, model.kind, fixed[0], climb.x)
    for i in range(model.size):
        climb.fixed[i] = not isnan(fixed[i])
        if i > 1:
            climb.x[i] = fixed[i] if climb.fixed[i] else 0
    if not shape_free:
        climb.x[0] = fixed[0]
    if not scale_free:
        climb.x[1] = fixed[1] - log(model.unit)
        if shape_free:
            climb.x[0] = -climb.x[1] if model.kind == GAMMA else 0
    if climb_from(model, climb):
        conclude(model, climb, estimate)
    return 0
