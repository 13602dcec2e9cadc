cimport cython


# One row of a batch of records. The optional columns may be NULL.
cdef struct Sample:
    Py_ssize_t size
    const double* time              # exact, or the last age at which the unit was seen working
    const unsigned char* failed     # NULL: all failed
    const double* entry             # NULL: all watched from new
    const double* count             # NULL: one unit a record
    const double* upper             # NULL: failures are exact. Else one lies in (time, upper]


@cython.final
cdef class Samples:
    cdef const double[:, ::1] time, entry, count, upper
    cdef const unsigned char[:, ::1] failed
    cdef Py_ssize_t size
    cdef Sample row(self, Py_ssize_t row) noexcept nogil


cdef inline bint has_failed(const Sample* sample, Py_ssize_t i) noexcept nogil:
    return sample.failed[i] != 0 if sample.failed else True


cdef inline double count_of(const Sample* sample, Py_ssize_t i) noexcept nogil:
    return sample.count[i] if sample.count else 1


cdef inline double entry_of(const Sample* sample, Py_ssize_t i) noexcept nogil:
    return sample.entry[i] if sample.entry else 0


cdef inline double upper_of(const Sample* sample, Py_ssize_t i) noexcept nogil:
    """For a failure, the age by which it had happened."""
    return sample.upper[i] if sample.upper else sample.time[i]
