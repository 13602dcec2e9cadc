from agerep._core.paths cimport Path


cdef int search_hypercubes(
    Path* paths, Py_ssize_t m, Py_ssize_t* cube, double* ages
) except -1 nogil
