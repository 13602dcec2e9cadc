cdef enum Status:
    CONVERGED
    NO_FAILURES
    NO_SPREAD           # one age fits every record, so the likelihood grows with the shape
    NO_EXPOSURE         # nothing shows that any unit lasted at all
    DIVERGED            # the likelihood has no maximum inside the family

# A two-parameter fit, in the logarithms of the kernels' shape and scale.
cdef struct Estimate:
    Status status
    double log_shape, log_scale
    double log_likelihood
    double shape_variance, covariance, scale_variance
