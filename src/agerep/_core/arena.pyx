"""Work memory for one kernel call, freed together however the call ends."""

cimport cython
from libc.stdint cimport SIZE_MAX
from libc.stdlib cimport free, malloc


@cython.final
cdef class Arena:
    # Each block begins with a pointer to the one before, padded to keep the rest aligned.

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil:
        cdef void** block = NULL
        if <size_t>count < (SIZE_MAX - 16) // size:
            block = <void**>malloc(16 + count * size)
        if block == NULL:
            with gil:
                raise MemoryError(f"no room for {count * float(size) / 1e9:.3g} GB of work space")
        block[0] = self.newest
        self.newest = block
        return <char*>block + 16

    cdef double* doubles(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.take(count, sizeof(double))

    cdef Py_ssize_t* indices(self, Py_ssize_t count) except NULL nogil:
        return <Py_ssize_t*>self.take(count, sizeof(Py_ssize_t))

    def __dealloc__(self):
        cdef void** block
        while self.newest != NULL:
            block = self.newest
            self.newest = <void**>block[0]
            free(block)
