"""Maximum likelihood over a batch of samples."""

from agerep._core.arena cimport Arena
from agerep._core.estimate cimport Estimate
from agerep._core.sample cimport Sample, Samples
from agerep._core.weibull_fit cimport fit_weibull


def fit(Py_ssize_t start, Py_ssize_t stop, tuple columns, double shape, double[:, ::1] out):
    """out[:, row] = the fields of that sample's Estimate."""
    cdef Samples samples = Samples(columns)
    cdef Arena arena = Arena()
    cdef double* work = arena.doubles(3 * samples.size)
    cdef Sample sample
    cdef Estimate estimate
    cdef Py_ssize_t row
    with nogil:
        for row in range(start, stop):
            sample = samples.row(row)
            fit_weibull(&sample, shape, work, &estimate)
            out[0, row], out[1, row] = <int>estimate.status, estimate.log_shape
            out[2, row], out[3, row] = estimate.log_scale, estimate.log_likelihood
            out[4, row], out[5, row] = estimate.shape_variance, estimate.covariance
            out[6, row] = estimate.scale_variance
