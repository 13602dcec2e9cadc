from agerep._core.curve cimport Curve


cdef struct Terms:
    double preventive, failure, discount

# A cycle that ends at failure or at `age`.
cdef struct Stop:
    double age
    double alive        # P(life ≥ age)
    double length       # undiscounted
    double worth        # the length, discounted
    double failures     # discounted
    double cost

cdef Py_ssize_t best_step(const Curve* curve, Terms terms, Stop* best, Stop* whole) except -2 nogil
