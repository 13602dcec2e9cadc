# A binary heap with the least key on top.

cdef struct Entry:
    double key
    Py_ssize_t item

cdef struct Heap:
    Entry* entries
    Py_ssize_t size


cdef inline void push(Heap* heap, double key, Py_ssize_t item) noexcept nogil:
    cdef Py_ssize_t i = heap.size
    heap.size += 1
    while i and key < heap.entries[(i - 1) >> 1].key:
        heap.entries[i] = heap.entries[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap.entries[i].key, heap.entries[i].item = key, item


cdef inline Entry pop(Heap* heap) noexcept nogil:
    cdef Entry top = heap.entries[0], last = heap.entries[heap.size - 1]
    cdef Py_ssize_t i = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.entries[child + 1].key < heap.entries[child].key
        if not heap.entries[child].key < last.key:
            break
        heap.entries[i] = heap.entries[child]
        i, child = child, 2 * child + 1
    heap.entries[i] = last
    return top
