cimport cython


@cython.final
cdef class Arena:
    cdef void** newest
    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil
    cdef double* doubles(self, Py_ssize_t count) except NULL nogil
    cdef Py_ssize_t* indices(self, Py_ssize_t count) except NULL nogil
