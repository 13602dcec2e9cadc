from agerep._core.life cimport Kind
from agerep._core.sample cimport Sample


# What one pass over some of the records shows. A failure's age is the middle of its interval.
cdef struct Survey:
    double low, high        # it covers the records with ages above low and up to high
    double failures
    double typical          # the geometric mean of their ages
    double spread           # the standard deviation of their logarithms
    double oldest           # the greatest age in any record, an interval's end included
    double outlasted        # the greatest age that a unit was seen to work up to
    double first_failed     # the least age by which a unit is known to have failed
    bint at_birth           # a unit failed at age 0 exactly

cdef Survey survey(const Sample* sample, double low, double high) noexcept nogil
cdef void first_guess(
    const Sample* sample, const Survey* seen, Kind kind, double log_shape, double* x
) noexcept nogil
