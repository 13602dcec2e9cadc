from agerep._core.arena cimport Arena

# Sets the value at x and, unless they are NULL, the gradient and the full Hessian.
ctypedef int (*Objective)(
    void* context, const double* x, double* value, double* gradient, double* hessian
) except -1 nogil

cdef struct Climb:
    Objective objective
    void* context
    Py_ssize_t size
    double* x
    bint* fixed
    double value
    double* gradient
    double* hessian
    double* factor      # work space from here on
    double* step
    double* trial

cdef Climb new_climb(Arena arena, Py_ssize_t size) except *
cdef int maximise(Climb* climb) except -1 nogil
cdef bint invert_curvature(Climb* climb, double* covariance) noexcept nogil
