"""A distribution's functions, over a batch."""

from libc.math cimport exp, expm1, log1p

from agerep._core.batch cimport at
from agerep._core.cycle cimport residual_mean, restricted_mean
from agerep._core.interrupt cimport tick
from agerep._core.life cimport Life, Lives, age_at, cumulative_hazard, effort, hazard
from agerep._core.special cimport Hazard


cpdef enum Function:
    SF
    CDF
    PDF
    HAZARD
    CUMULATIVE_HAZARD
    PPF
    AGE_AT
    RESTRICTED_MEAN
    RESIDUAL_MEAN


cdef double value(const Life* life, Function function, double x) except? -1 nogil:
    cdef Hazard here = Hazard(0, 0)
    if function == PPF or function == AGE_AT:
        return age_at(life, -log1p(-x) if function == PPF else x)
    if function == RESTRICTED_MEAN:
        return restricted_mean(life, x)
    if function == RESIDUAL_MEAN:
        return residual_mean(life, x)
    if x >= 0 and (function == PDF or function == HAZARD):
        here = hazard(life, x + 0.0)
    elif x >= 0:
        here.cumulative = cumulative_hazard(life, x + 0.0)
    if function == SF:
        return exp(-here.cumulative)
    if function == CDF:
        return -expm1(-here.cumulative)
    if function == PDF:
        return here.rate * exp(-here.cumulative) if here.cumulative < 746 else 0
    return here.rate if function == HAZARD else here.cumulative


def evaluate(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, Function function,
    const double[::1] x, double[::1] out,
):
    """out[row] = function(x[row]) for that row's life."""
    cdef Lives lives = Lives(encoded)
    cdef Life* life
    cdef Py_ssize_t row
    with nogil:
        for row in range(start, stop):
            life = lives.load(row)
            out[row] = value(life, function, at(x, row))
            tick(effort(life) * (100 if function >= PPF else 1))
