from agerep._core.estimate cimport Estimate
from agerep._core.likelihood cimport Model
from agerep._core.newton cimport Climb
from agerep._core.survey cimport Survey


cdef int fit_mixture(
    Model* model, Climb* climb, const Survey* seen, const double* fixed, Estimate* estimate
) except -1 nogil
