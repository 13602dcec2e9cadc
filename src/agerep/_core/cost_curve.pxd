from agerep._core.arena cimport Arena
from agerep._core.survival cimport Survival


# The cost rate of age replacement against log age, made quick to read and to bound.
cdef struct CostCurve:
    Survival* survival
    double preventive, failure
    double first, last      # earlier ages are far too dear, and later ones are running to failure
    double never
    double per_unit         # a distribution's table has this many nodes to a unit of log age
    double* table           # at each node, the cost and its slope per node
    Py_ssize_t dips         # the local minima
    double* where
    double* tree            # their costs in the second half, and the least of two in each parent

cdef CostCurve new_cost_curve(
    Arena arena, Survival* survival, double preventive, double failure
) except *
cdef double exact_cost(const CostCurve* curve, double log_age) noexcept nogil
cdef double least_dip(const CostCurve* curve, double low, double high) noexcept nogil


cdef inline double cost_at(const CostCurve* curve, double log_age) noexcept nogil:
    if log_age >= curve.last:
        return curve.never
    if not curve.table or log_age < curve.first:
        return exact_cost(curve, log_age)
    cdef double x = (log_age - curve.first) * curve.per_unit
    cdef const double* node = curve.table + 2 * <Py_ssize_t>x
    cdef double rise = node[2] - node[0]
    x -= <Py_ssize_t>x
    return node[0] + x * (rise + (1 - x) * ((node[1] - rise) * (1 - x) - (node[3] - rise) * x))
