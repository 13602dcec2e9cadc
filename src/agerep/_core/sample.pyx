"""A batch of records, which Python sends as (time, failed, entry, count, upper).

Each is [sample, record], or None where `Sample` allows NULL.
"""

cimport cython


@cython.final
cdef class Samples:
    def __cinit__(self, tuple columns):
        self.time, self.failed, self.entry, self.count, self.upper = columns
        self.size = self.time.shape[1]

    cdef Sample row(self, Py_ssize_t row) noexcept nogil:
        cdef Sample sample = Sample(self.size, &self.time[row, 0], NULL, NULL, NULL, NULL)
        if self.failed is not None:
            sample.failed = &self.failed[row, 0]
        if self.entry is not None:
            sample.entry = &self.entry[row, 0]
        if self.count is not None:
            sample.count = &self.count[row, 0]
        if self.upper is not None:
            sample.upper = &self.upper[row, 0]
        return sample
