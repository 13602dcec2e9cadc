"""Maximum likelihood over a batch of samples.

Python sends a batch of models as (columns, rows, kind, form, covariates, fixed, precision):

rows        which sample each row of the batch uses
covariates  [row or 1, record, covariate], or None
fixed       [row or 1, variable]: the value of each fixed variable, and NaN for a free one
precision   [variable], of a normal prior about 0, or None. It must be 0 for the scale
"""

cimport cython
from libc.math cimport INFINITY, NAN, exp, isnan

from agerep._core.batch cimport place, source
from agerep._core.estimate cimport CONVERGED, Estimate, fit_model
from agerep._core.life cimport WEIBULL, Kind
from agerep._core.likelihood cimport PLAIN, TWO_PARTS, from_chart, log_likelihood, to_chart
from agerep._core.mixture_fit cimport fit_mixture
from agerep._core.newton cimport new_climb
from agerep._core.survey cimport Survey, survey
from agerep._core.weibull_fit cimport fit_weibull


@cython.final
cdef class Models:
    def __cinit__(self, tuple encoded):
        columns, self.rows, self.model.kind, self.model.form = encoded[:4]
        self.covariates, self.fixed, self.precision = encoded[4:]
        self.model.precision = NULL
        if self.precision is not None:
            self.model.precision = &self.precision[0]
        self.samples, self.arena = Samples(columns), Arena()
        self.model.size, self.model.covariates = self.fixed.shape[1], NULL
        self.model.natural = self.arena.doubles(self.model.size)
        self.climb = new_climb(self.arena, self.model.size)

    cdef const double* load(self, Py_ssize_t row) noexcept nogil:
        """Point the model at a row's records, and return its fixed values."""
        self.model.sample = self.samples.row(source(self.rows, row))
        if self.covariates is not None:
            self.model.covariates = &self.covariates[place(self.covariates.shape[0], row), 0, 0]
        return &self.fixed[place(self.fixed.shape[0], row), 0]


cdef double fit_any(
    Model* model, Climb* climb, const double* fixed, double* work, Estimate* estimate
) except? -1 nogil:
    """Fit by the quickest method that serves. Returns the oldest age in the records."""
    cdef Survey seen
    if model.kind == WEIBULL and model.form == PLAIN and isnan(fixed[1]):
        if not model.sample.upper:
            return fit_weibull(&model.sample, exp(fixed[0]), work, estimate)
    seen = survey(&model.sample, -1, INFINITY)
    if model.form == TWO_PARTS:
        fit_mixture(model, climb, &seen, fixed, estimate)
    else:
        fit_model(model, climb, &seen, fixed, estimate)
    return seen.oldest


def fit(Py_ssize_t start, Py_ssize_t stop, tuple encoded, double[:, ::1] out):
    """out[row] = the status, the log-likelihood, the oldest age, x, and x's covariance."""
    cdef Models models = Models(encoded)
    cdef double* work = models.arena.doubles(3 * models.samples.size)
    cdef Py_ssize_t row, i
    cdef Estimate estimate
    with nogil:
        for row in range(start, stop):
            estimate.x, estimate.covariance = &out[row, 3], &out[row, 3 + models.model.size]
            out[row, 2] = fit_any(&models.model, &models.climb, models.load(row), work, &estimate)
            out[row, 0], out[row, 1] = <int>estimate.status, estimate.log_likelihood
            if estimate.status != CONVERGED:
                out[row, 1] = NAN
                for i in range(3, out.shape[1]):
                    out[row, i] = NAN


def log_likelihoods(Py_ssize_t start, Py_ssize_t stop, tuple encoded, double[::1] out):
    """out[row] = the log-likelihood where all variables are fixed."""
    cdef Models models = Models(encoded)
    cdef Py_ssize_t row
    models.model.unit = 1
    with nogil:
        for row in range(start, stop):
            log_likelihood(&models.model, models.load(row), &out[row], NULL, NULL)


def rechart(Kind kind, double[:, ::1] x, bint inward):
    """Take rows of variables, with scales in a typical failure's age, to the chart or back."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(x.shape[0]):
            if inward:
                to_chart(kind, &x[row, 0])
            else:
                from_chart(kind, &x[row, 0])
