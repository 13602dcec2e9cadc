cimport cython

from agerep._core.arena cimport Arena
from agerep._core.curve cimport Curve, Curves
from agerep._core.cycle cimport Cycle
from agerep._core.life cimport Life, Lives


# A life of either kind: a distribution, or if `life` is NULL, a curve in steps.
cdef struct Survival:
    const Life* life
    Cycle cycle         # where the distribution's area was last taken
    Curve curve
    double* areas       # under the curve up to each step


@cython.final
cdef class Survivals:
    cdef tuple encoded
    cdef Lives lives
    cdef Curves curves
    cdef Arena arena
    cdef Survival survival
    cdef Survival* load(self, Py_ssize_t row) noexcept nogil

cdef double hazard_before(const Survival* survival, double t) noexcept nogil
cdef double hazard_through(const Survival* survival, double t) noexcept nogil
cdef double area_to(Survival* survival, double t) noexcept nogil
cdef double age_reaching(const Survival* survival, double level) except? -1 nogil
cdef double pace(const Survival* survival) noexcept nogil
