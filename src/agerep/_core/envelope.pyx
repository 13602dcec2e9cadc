"""For each cost ratio r, the step with the least (r + failed)/length: a lower envelope of lines."""

from agerep._core.compare cimport clearly_less


def lower_envelope(
    const double[::1] failed, const double[::1] lengths, Py_ssize_t[::1] kept, double[::1] starts
):
    """List the steps that are ever best, each with the ratio from which it is. Returns how many."""
    cdef Py_ssize_t step, last, count = 0
    cdef double ratio
    with nogil:
        for step in range(lengths.shape[0]):
            if not lengths[step] > (lengths[kept[count - 1]] if count else 0):
                continue
            ratio = 0
            while count:
                last = kept[count - 1]
                ratio = (failed[step] - failed[last]) / (lengths[step] - lengths[last])
                ratio = ratio * lengths[last] - failed[last]
                if clearly_less(starts[count - 1] + failed[last], ratio + failed[last]):
                    break
                count, ratio = count - 1, 0
            kept[count], starts[count] = step, ratio
            count += 1
    return count
