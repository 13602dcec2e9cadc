from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from agerep._core.arena cimport Arena


cdef struct Sorter:
    uint64_t* keys
    Py_ssize_t* tags        # moved with the keys; NULL if not wanted
    uint64_t* spare_keys
    Py_ssize_t* spare_tags

cdef Sorter new_sorter(Arena arena, Py_ssize_t capacity, bint tagged) except *
cdef int sort(Sorter* sorter, Py_ssize_t n) except -1 nogil
cdef int argsort(Sorter* sorter, const double* values, Py_ssize_t n) except -1 nogil


cdef inline uint64_t to_key(double value, bint later) noexcept nogil:
    """Doubles ≥ 0 sort as their bits do. Dropping the sign frees one bit to order ties."""
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    return bits << 1 | <uint64_t>later


cdef inline double from_key(uint64_t key) noexcept nogil:
    cdef double value
    key >>= 1
    memcpy(&value, &key, 8)
    return value
