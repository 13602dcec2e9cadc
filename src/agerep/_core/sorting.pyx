"""A stable bucket sort of 64-bit keys. It is near linear on lifetimes, and can be interrupted.

Runs of middling length with no tags go to NumPy, whose sort is vectorised from version 2.
"""

from cpython.buffer cimport PyBUF_WRITE
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.string cimport memset

from agerep._core.interrupt cimport tick

import numpy as np

cdef bint VECTOR_SORT = not np.__version__.startswith("1.")

cdef enum:
    SHORT_RUN = 24
    MOST_BITS = 11
    # Fewer are not worth taking the GIL for, and more would keep Ctrl-C waiting.
    FEWEST_FOR_NUMPY = 1000
    MOST_FOR_NUMPY = 1 << 21


cdef Sorter new_sorter(Arena arena, Py_ssize_t capacity, bint tagged) except *:
    cdef Sorter sorter
    sorter.keys = <uint64_t*>arena.take(2 * capacity, sizeof(uint64_t))
    sorter.spare_keys = sorter.keys + capacity
    sorter.tags = sorter.spare_tags = NULL
    if tagged:
        sorter.tags = arena.indices(2 * capacity)
        sorter.spare_tags = sorter.tags + capacity
    return sorter


cdef int sort(Sorter* sorter, Py_ssize_t n) except -1 nogil:
    """Sort the first n keys in place."""
    if suits_numpy(sorter, n):
        return numpy_sort(sorter.keys, n)
    if n > SHORT_RUN:
        scatter(sorter, 0, n)
    insertion_sort(sorter.keys, sorter.tags, n)
    return 0


cdef int argsort(Sorter* sorter, const double* values, Py_ssize_t n) except -1 nogil:
    """Leave in the tags the order of n values ≥ 0."""
    cdef Py_ssize_t i
    for i in range(n):
        sorter.keys[i] = to_key(values[i], False)
        sorter.tags[i] = i
    return sort(sorter, n)


cdef inline bint suits_numpy(const Sorter* sorter, Py_ssize_t n) noexcept nogil:
    return VECTOR_SORT and not sorter.tags and FEWEST_FOR_NUMPY <= n <= MOST_FOR_NUMPY


cdef int numpy_sort(uint64_t* keys, Py_ssize_t n) except -1 nogil:
    with gil:
        np.frombuffer(PyMemoryView_FromMemory(<char*>keys, 8 * n, PyBUF_WRITE), np.uint64).sort()
    return tick(20.0 * n)


cdef inline void insertion_sort(uint64_t* keys, Py_ssize_t* tags, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i, j, tag = 0
    cdef uint64_t key
    for i in range(1, n):
        key = keys[i]
        if tags:
            tag = tags[i]
        j = i
        while j > 0 and keys[j - 1] > key:
            keys[j] = keys[j - 1]
            if tags:
                tags[j] = tags[j - 1]
            j -= 1
        keys[j] = key
        if tags:
            tags[j] = tag


cdef int scatter(Sorter* sorter, Py_ssize_t first, Py_ssize_t n) except -1 nogil:
    """Move each of n keys to within a short run of its sorted place."""
    cdef Py_ssize_t ends[(1 << MOST_BITS) + 1]
    cdef uint64_t* keys = sorter.keys + first
    cdef uint64_t low = keys[0], high = keys[0]
    cdef Py_ssize_t i, slot, buckets = 32
    cdef int shift = 0

    if suits_numpy(sorter, n):
        return numpy_sort(keys, n)
    for i in range(n):
        low = keys[i] if keys[i] < low else low
        high = keys[i] if keys[i] > high else high
    if low == high:
        return 0
    while buckets < 2 * n and buckets < 1 << MOST_BITS:
        buckets *= 2
    while (high - low) >> shift >= <uint64_t>buckets:
        shift += 1

    memset(ends, 0, (buckets + 1) * sizeof(Py_ssize_t))
    for i in range(n):
        ends[((keys[i] - low) >> shift) + 1] += 1
    for i in range(buckets):
        ends[i + 1] += ends[i]
    tick(3.0 * n)
    for i in range(n):
        slot = ends[(keys[i] - low) >> shift]
        ends[(keys[i] - low) >> shift] = slot + 1
        sorter.spare_keys[slot] = keys[i]
        if sorter.tags:
            sorter.spare_tags[slot] = sorter.tags[first + i]
        if i & 0xFFFFF == 0xFFFFF:
            tick(1e7)
    memcpy(keys, sorter.spare_keys, n * sizeof(uint64_t))
    if sorter.tags:
        memcpy(sorter.tags + first, sorter.spare_tags, n * sizeof(Py_ssize_t))

    slot = 0
    for i in range(buckets):
        if ends[i] - slot > SHORT_RUN:
            scatter(sorter, first + slot, ends[i] - slot)
        slot = ends[i]
    return 0
