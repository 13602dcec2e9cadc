from agerep._core.compare cimport clearly_less


# The best age under some rule other than plain age replacement.
cdef struct Best:
    double age, cost
    double failures     # expected in one cycle
    double never        # the cost with no planned replacement


cdef inline void offer(Best* best, double age, double cost, double failures) noexcept nogil:
    if clearly_less(cost, best.cost):
        best.age, best.cost, best.failures = age, cost, failures
