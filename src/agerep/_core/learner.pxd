from libc.stdint cimport uint64_t

from agerep._core.arena cimport Arena
from agerep._core.averaging cimport Average


cpdef enum Method:
    AUTO
    BATHER
    FREES_RUPPERT
    ARAS_WHITAKER

# A unit's limit, with the estimate and the window that Frees and Ruppert had when they set it.
cdef struct Ticket:
    double limit, centre, width

# At this age `leaving` units go out of sight, and `ending` units stop being counted as alive.
cdef struct Event:
    double age, ending, leaving

cdef struct Learner:
    Method method
    double ratio            # the cost of a planned replacement over that of a failure
    double margin, exploration
    uint64_t key
    double unit             # the pilot's mean
    double oldest           # and its oldest record
    double estimate
    bint stale              # the estimate awaits the latest results
    Py_ssize_t results, size
    Event* events           # by age
    double units            # the pilot's and the results
    Ticket waiting          # the first of a pair, if its limit is above 0
    double waiting_age, centre
    Average average

cdef Learner new_learner(Arena arena, tuple settings, Py_ssize_t capacity) except *
cdef void begin(
    Learner* learner, const double* ages, const unsigned char* failed, Py_ssize_t n, uint64_t key
) noexcept nogil
cdef double estimate(Learner* learner) noexcept nogil
cdef Ticket issue(Learner* learner, Py_ssize_t number) noexcept nogil
cdef void learn(Learner* learner, double age, bint failed, Ticket ticket) noexcept nogil
