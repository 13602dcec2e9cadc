cimport cython

from agerep._core.arena cimport Arena
from agerep._core.likelihood cimport Model
from agerep._core.newton cimport Climb
from agerep._core.sample cimport Samples


@cython.final
cdef class Models:
    cdef Samples samples
    cdef const double[:, :, ::1] covariates
    cdef const double[:, ::1] fixed
    cdef const double[::1] precision
    cdef const Py_ssize_t[::1] rows
    cdef Arena arena
    cdef Model model
    cdef Climb climb
    cdef const double* load(self, Py_ssize_t row) noexcept nogil
