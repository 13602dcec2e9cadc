from agerep._core.estimate cimport Estimate
from agerep._core.sample cimport Sample


cdef double fit_weibull(
    const Sample* sample, double shape, double* work, Estimate* estimate
) except? -1 nogil
