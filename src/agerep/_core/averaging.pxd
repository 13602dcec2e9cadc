from agerep._core.arena cimport Arena


cdef struct Average:
    Py_ssize_t lives, cells
    const double* edges         # [cells + 1], from 0, in the pilot's mean
    const double* cumulative    # [edge, life]
    const double* survival      # [life, edge]
    double* log_weight
    double* failures            # [cell]
    double* exposure
    double* mean                # work space from here on
    double* expected

cdef Average new_average(Arena arena, tuple prior) except *
cdef void forget(Average* average) noexcept nogil
cdef void observe(Average* average, double age, bint failed) noexcept nogil
cdef double best_average_age(Average* average, double ratio) noexcept nogil
