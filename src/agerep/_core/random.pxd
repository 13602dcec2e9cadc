# SplitMix64. Any draw of a stream can be had directly from the stream's key and its place.

from libc.math cimport log
from libc.stdint cimport uint64_t


cdef inline uint64_t mixed(uint64_t key, uint64_t place) noexcept nogil:
    cdef uint64_t z = key + (place + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ z >> 27) * 0x94D049BB133111EBULL
    return z ^ z >> 31


cdef inline double uniform(uint64_t key, uint64_t place) noexcept nogil:
    """Strictly between 0 and 1."""
    return (<long long>(mixed(key, place) >> 12) + 0.5) * 2.220446049250313e-16


cdef inline double exponential(uint64_t key, uint64_t place) noexcept nogil:
    return -log(uniform(key, place))
