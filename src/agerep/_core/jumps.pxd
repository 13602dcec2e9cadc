from agerep._core.arena cimport Arena


# `count` failures, each in one of the intervals from `first` up to but not including `stop`.
cdef struct Span:
    Py_ssize_t first, stop
    double count

cdef struct Jumps:
    Py_ssize_t size, spans_used
    Span* spans
    double* outliving   # the units known to have lived through each interval
    double* jump        # the answer
    double* covering    # work space from here on
    double* pull
    double* total
    double* weight
    double* level
    double* direction
    Py_ssize_t* block

cdef Jumps new_jumps(Arena arena, Py_ssize_t capacity) except *
cdef int best_jumps(Jumps* jumps) except -1 nogil
