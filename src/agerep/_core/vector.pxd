cdef enum:
    BLOCK = 512     # so many doubles at a time stay in the first cache

# out = log(x/unit), where each ratio is a normal number above 0.
cdef void log_ratios(const double* x, double unit, double* out, Py_ssize_t n) noexcept nogil
# out = exp(shape·logs), where each product is at most 709.
cdef void powers(const double* logs, double shape, double* out, Py_ssize_t n) noexcept nogil
# Adds Σw, Σw·y and Σw·y² to sums.
cdef void add_moments(const double* w, const double* y, Py_ssize_t n, double* sums) noexcept nogil
# Whether all of x lie from low to high. NaN does not.
cdef bint all_within(const double* x, double low, double high, Py_ssize_t n) noexcept nogil
# ends = the least and the greatest of x, none of them negative.
cdef void extremes(const double* x, Py_ssize_t n, double* ends) noexcept nogil
