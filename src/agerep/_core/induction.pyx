"""Backward induction over inspections (Wu, section 2.3), with no need of a monotone hazard."""

from agerep._core.arena cimport Arena
from agerep._core.interrupt cimport tick


def induct(
    const double[:, :, ::1] spans, double limit, bint choose, unsigned char[:, ::1] replace,
    double[:, ::1] y,
):
    """Take y[state] = (time in service, chance of failure) from the last inspection back to age 0.

    `spans` is as `Chain.spans` gives it. replace[k − 1, state] is the decision at inspection k.
    With `choose`, it is set to the one with the least failures − limit·time.
    """
    cdef Arena arena = Arena()
    cdef Py_ssize_t k, i, j, n = spans.shape[1]
    cdef double* later = arena.doubles(2 * n)
    with nogil:
        for k in range(spans.shape[0] - 1, -1, -1):
            for i in range(n):
                if choose:
                    replace[k, i] = y[i, 1] >= limit * y[i, 0] * (1 + 1e-10)
                later[2 * i] = 0 if replace[k, i] else y[i, 0]
                later[2 * i + 1] = 0 if replace[k, i] else y[i, 1]
            for i in range(n):
                y[i, 0], y[i, 1] = spans[k, i, 0], spans[k, i, 1]
                for j in range(n):
                    y[i, 0] += spans[k, i, 2 + j] * later[2 * j]
                    y[i, 1] += spans[k, i, 2 + j] * later[2 * j + 1]
            tick(2 * n * n)
