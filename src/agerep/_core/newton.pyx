"""The one maximiser in several variables: Newton's method, damped, with a line search.

The tolerances are absolute, so the variables should be logarithms or otherwise of order 1, and the
objective a mean and not a sum.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt

from agerep._core.compare cimport greater, lesser

cdef enum:
    MOST_STEPS = 300


cdef Climb new_climb(Arena arena, Py_ssize_t size) except *:
    cdef Climb climb
    climb.size = size
    climb.fixed = <bint*>arena.take(size, sizeof(bint))
    climb.x, climb.gradient = arena.doubles(size), arena.doubles(size)
    climb.step, climb.trial = arena.doubles(size), arena.doubles(size)
    climb.hessian, climb.factor = arena.doubles(size * size), arena.doubles(size * size)
    return climb


cdef bint factorise(Climb* climb, double damping) noexcept nogil:
    """Cholesky's factor of minus the Hessian in the free variables, if it is positive."""
    cdef Py_ssize_t i, j, k, n = climb.size
    cdef double total, own
    for i in range(n):
        for j in range(i + 1):
            if climb.fixed[i] or climb.fixed[j]:
                climb.factor[i * n + j] = i == j
                continue
            total = own = -climb.hessian[i * n + j]
            if i == j:
                total += damping * (fabs(own) + 1e-6)
            for k in range(j):
                total -= climb.factor[i * n + k] * climb.factor[j * n + k]
            if i == j and not 1e-15 * fabs(own) < total < INFINITY:
                return False
            climb.factor[i * n + j] = sqrt(total) if i == j else total / climb.factor[j * n + j]
    return True


cdef void solve(const Climb* climb, double* x) noexcept nogil:
    cdef Py_ssize_t i, k, n = climb.size
    for i in range(n):
        for k in range(i):
            x[i] -= climb.factor[i * n + k] * x[k]
        x[i] = 0 if climb.fixed[i] else x[i] / climb.factor[i * n + i]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            x[i] -= climb.factor[k * n + i] * x[k]
        x[i] /= climb.factor[i * n + i]


cdef bint invert_curvature(Climb* climb, double* covariance) noexcept nogil:
    """The inverse of minus the Hessian, with 0 for the fixed variables."""
    cdef Py_ssize_t i, j, n = climb.size
    if not factorise(climb, 0):
        return False
    for i in range(n):
        for j in range(n):
            covariance[i * n + j] = i == j
        solve(climb, covariance + i * n)
    return True


cdef int try_step(Climb* climb, double length, double* value) except -1 nogil:
    cdef Py_ssize_t i
    for i in range(climb.size):
        climb.trial[i] = climb.x[i] + length * climb.step[i]
    climb.objective(climb.context, climb.trial, value, NULL, NULL)
    if not isfinite(value[0]):
        value[0] = -INFINITY
    return 0


cdef double step_length(Climb* climb, double gain, double reach) except? -1 nogil:
    """How far to go along the step, which promises `gain`; 0 if nothing improves."""
    cdef double length = lesser(1, 3 / reach), value, further
    cdef double noise = 1e-14 * (1 + fabs(climb.value))
    try_step(climb, length, &value)
    if value > climb.value + 0.55 * length * gain + noise:
        # Better than a parabola, as far out on an exponential, where Newton's steps are short.
        while length * reach < 50:
            try_step(climb, 2 * length, &further)
            if not further > value + noise:
                break
            length, value = 2 * length, further
    while value < climb.value + 1e-4 * length * gain - noise:
        length *= 0.3
        if length < 1e-12 * lesser(1, 1 / reach):
            return 0
        try_step(climb, length, &value)
    return length


cdef int maximise(Climb* climb) except -1 nogil:
    """Climb from x. Returns 1 at a strict local maximum. Either way x is the best point found.

    Where the objective only levels off towards a bound, the gain vanishes while the steps stay
    long, and that is not taken for a maximum.
    """
    cdef Py_ssize_t i, n = climb.size
    cdef double damping, gain, reach, length
    cdef int idle = 0
    cdef bint arrived = False, close
    for _ in range(MOST_STEPS):
        climb.objective(climb.context, climb.x, &climb.value, climb.gradient, climb.hessian)
        if not isfinite(climb.value):
            return 0
        damping = 0
        while not factorise(climb, damping):
            damping = greater(4 * damping, 1e-6)
            if damping > 1e30:
                return 0
        if arrived:
            return damping == 0
        for i in range(n):
            climb.step[i] = 0 if climb.fixed[i] else climb.gradient[i]
        solve(climb, climb.step)
        gain = reach = 0
        for i in range(n):
            if not climb.fixed[i]:
                gain += climb.step[i] * climb.gradient[i]
                reach = greater(fabs(climb.step[i]), reach)
        if not isfinite(gain):
            return 0
        arrived = damping == 0 and gain < 1e-13 and reach < 1e-5
        idle = idle + 1 if gain < 1e-13 else 0
        # This close to the top, rounding in the value can outweigh the gain.
        close = damping == 0 and gain < 1e-8 and reach < 1e-3
        length = 1 if close else step_length(climb, gain, reach)
        if length == 0 or idle > 4:
            return close
        for i in range(n):
            climb.x[i] += length * climb.step[i]
        if damping == 0 and gain < 1e-26 and reach < 1e-5:
            return 1
    return 0
