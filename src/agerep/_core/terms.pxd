from agerep._core.jet cimport Jet
from agerep._core.life cimport Kind
from agerep._core.sample cimport Sample


# A member of a family, with what its terms share.
cdef struct Member:
    Kind kind
    double log_shape, shape
    double log_scale    # in `unit`s, which keeps its digits when the shape is huge
    double unit, log_unit
    bint derivatives    # if not, only the jets' values are right
    double digamma_gap, trigamma_gap    # these three are for the gamma
    double constants[3]

cdef Member new_member(
    Kind kind, double log_shape, double log_scale, double unit, bint derivatives
) noexcept nogil
cdef Jet cumulative_term(const Member* member, double t) noexcept nogil
cdef Jet outcome_term(
    const Member* member, const Sample* sample, Py_ssize_t i, const double* log_factor
) noexcept nogil
