from agerep._core.cycle cimport Cycle
from agerep._core.life cimport Life


cdef struct Problem:
    const Life* life
    double preventive, failure, discount
    Cycle whole         # the cycle that runs to failure

cdef void pose(
    Problem* problem, const Life* life, double preventive, double failure, double discount
) noexcept nogil
cdef double cycle_cost(const Problem* problem, const Cycle* cycle) noexcept nogil
cdef int best_cycle(const Problem* problem, Cycle* best) except -1 nogil
