from agerep._core.likelihood cimport Model
from agerep._core.newton cimport Climb
from agerep._core.survey cimport Survey


cpdef enum Status:
    CONVERGED
    NO_FAILURES
    NO_SPREAD           # one age fits every record, so the likelihood grows with the shape
    NO_EXPOSURE         # nothing shows that any unit lasted at all
    DIVERGED            # the likelihood has no maximum inside the family

# Models' variables here are natural, and their scales are in the records' own unit.
cdef struct Estimate:
    Status status
    double log_likelihood
    double* x
    double* covariance

cdef void adopt(Model* model, Climb* climb, const Survey* seen) noexcept nogil
cdef void change_unit(const Model* model, double* x, double sign) noexcept nogil
cdef int climb_from(Model* model, Climb* climb) except -1 nogil
cdef int conclude(Model* model, Climb* climb, Estimate* estimate) except -1 nogil
cdef int fit_model(
    Model* model, Climb* climb, const Survey* seen, const double* fixed, Estimate* estimate
) except -1 nogil
