from agerep._core.arena cimport Arena
from agerep._core.survival cimport Survival


# Expected failures at times 0, step, …, size·step.
cdef struct Renewal:
    Py_ssize_t size
    double step
    bint on_lattice     # every event falls on a node, so the count is flat between nodes
    double* first       # the expected number of units that have had their first failure
    double* later       # and of failures after the first
    double* total
    double* weights     # work space
    double* failed

cdef Renewal new_renewal(Arena arena, Py_ssize_t capacity) except *
cdef double common_step(
    const double* values, Py_ssize_t n, double step, double least
) noexcept nogil
cdef double hazard_to_failure(const Survival* survival, double limit, double t) noexcept nogil
cdef int solve(Renewal* renewal, Survival* survival, double limit, bint from_new) except -1 nogil
cdef double look_up(const Renewal* renewal, const double* values, double t) noexcept nogil
