from libc.stdint cimport int32_t

from agerep._core.arena cimport Arena
from agerep._core.paths cimport Path
from agerep._core.sorting cimport Sorter


# A record that a best policy might pass through, as an age x or a usage y.
cdef struct Mark:
    double value
    Py_ssize_t path

# A candidate age that survived on one path, and the best candidate on the path before.
cdef struct Link:
    int32_t cell, back

cdef struct Candidate:
    double age, total

cdef struct ChainWork:
    Sorter sorter
    Mark* by_age
    Mark* by_usage
    Candidate* before
    Candidate* current
    int32_t* window
    Link* links
    Py_ssize_t* first_link
    double* least
    double* ages

cdef ChainWork new_chain_work(Arena arena, Py_ssize_t m, Py_ssize_t cells) except *
cdef int search_chain(Path* paths, Py_ssize_t m, ChainWork* work) except -1 nogil
