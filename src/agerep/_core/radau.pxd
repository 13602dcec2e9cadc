from agerep._core.arena cimport Arena
from agerep._core.life cimport Life


# y′ = (rates − hazard(origin + t)·link)·y, in the direction of travel, for y[state, column].
cdef struct Flow:
    const Life* baseline
    double origin
    Py_ssize_t states, columns
    const double* rates         # [state, state]
    const double* link
    bint* running               # any other state's row stays as it is
    # Column 0 gains the time, and column 1 the chance of failure. If not, the flow is forwards and
    # the rates are transposed.
    bint rewarded
    double step                 # the next step to try
    double failed               # without rewards: the chance of failure in the last step
    double quickest, worst      # the greatest rate out of a state, and the greatest link
    double* matrix              # work space from here on
    double* whole
    double* halves

cdef Flow new_flow(
    Arena arena, const Life* baseline, const double* rates, const double* link, Py_ssize_t states
) except *
cdef double leap(Flow* flow, double t, double step, double* y) except? -1 nogil
cdef double stride(Flow* flow, double t, double goal, double* y) except? -1 nogil
