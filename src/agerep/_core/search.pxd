from agerep._core.cycle cimport Cycle


# A limit and its cost, which is base + rising·falling. With age, base and rising never fall, and
# falling never rises. That bounds the cost between any two probes.
cdef struct Probe:
    Cycle cycle
    double base, rising, falling
    double trend        # has the sign of the cost's derivative

# Moves a probe to another age.
ctypedef void (*Criterion)(void* context, Probe* probe, double age) noexcept nogil

cdef struct Search:
    Criterion criterion
    void* context
    double effort       # nanoseconds a probe, roughly
    Probe origin        # the probe at age 0
    double first, last  # the ages to look between
    double corner       # an age where the cost may have a corner, or 0

cdef int cheapest(const Search* search, double never, Probe* best) except -1 nogil
cdef double edge(
    const Search* search, const Probe* best, double cost, bint later
) except? -1 nogil


cdef inline double cost_of(const Probe* probe) noexcept nogil:
    return probe.base + probe.rising * probe.falling
