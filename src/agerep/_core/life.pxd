cimport cython

from agerep._core.arena cimport Arena
from agerep._core.special cimport Hazard


cpdef enum Kind:
    WEIBULL
    GAMMA
    LOGLOGISTIC
    LOGNORMAL
    GOMPERTZ
    TABLE
    MIXTURE
    COMPETING
    AGED

cdef struct Life:
    Kind kind
    double shape        # sigma for the lognormal; the age reached for AGED
    double scale        # exp(mu) for the lognormal
    double weight       # its share of a mixture, or its multiplier among competing risks
    double constant     # what the family can work out once from its shape
    double early        # an age by which no part of the life has done much failing yet
    const double* table
    Life* first         # a mixture's or competing risks' components, linked by `next`
    Life* next


@cython.final
cdef class Lives:
    cdef const Py_ssize_t[:, ::1] nodes
    cdef const double[:, :, ::1] parameters
    cdef const double[::1] tables
    cdef const Py_ssize_t[::1] rows
    cdef Arena arena
    cdef Life* tree
    cdef Py_ssize_t loaded
    cdef Py_ssize_t link(self, Py_ssize_t node) noexcept
    cdef Life* load(self, Py_ssize_t row) noexcept nogil

cdef void prepare(Life* life) noexcept nogil
cdef Hazard hazard(const Life* life, double t) noexcept nogil
cdef double cumulative_hazard(const Life* life, double t) noexcept nogil
cdef double age_at(const Life* life, double cumulative) except? -1 nogil
cdef double first_failure(const Life* life) noexcept nogil
cdef double last_known(const Life* life) noexcept nogil


cdef inline bint is_family(const Life* life) noexcept nogil:
    return life.kind < TABLE


cdef inline double effort(const Life* life) noexcept nogil:
    """Roughly the nanoseconds of one evaluation, for `tick`."""
    if life.kind == GAMMA and life.shape > 100:
        return 1e5 if life.shape > 1e5 else 1e4
    return 100 if is_family(life) else 1e4
