# Sets the value at x, and the slope if it is known. The slope starts as NaN.
ctypedef int (*Equation)(void* context, double x, double* value, double* slope) except -1 nogil

cdef enum Outcome:
    FOUND
    BELOW_RANGE
    ABOVE_RANGE

cdef int find_root(
    Equation equation, void* context, double low, double high, double* x
) except -1 nogil
