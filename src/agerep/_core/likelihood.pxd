from agerep._core.life cimport Kind
from agerep._core.sample cimport Sample


cpdef enum Form:
    PLAIN           # x = log shape, log scale
    PROPORTIONAL    # and then one coefficient for each covariate, on the log hazard
    ACCELERATED     # the same, on the log scale
    TWO_PARTS       # x = two of PLAIN, and the log odds of the first

cdef struct Model:
    Kind kind
    Form form
    Py_ssize_t size             # of x
    Sample sample
    const double* covariates    # [record, covariate]
    const double* precision     # of a normal prior about 0 on each of x, or NULL
    double unit                 # x's scales are in this unit, which is a typical failure's age
    double weight               # the number of failures, by which `mean_likelihood` divides
    bint charted                # whether x[0] and x[1] are the chart's coordinates
    double* natural             # work space for x

cdef int log_likelihood(
    const Model* model, const double* x, double* value, double* gradient, double* hessian
) except -1 nogil
cdef int mean_likelihood(
    void* model, const double* x, double* value, double* gradient, double* hessian
) except -1 nogil
cdef void to_chart(Kind kind, double* x) noexcept nogil
cdef void from_chart(Kind kind, double* x) noexcept nogil
