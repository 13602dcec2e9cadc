"""Turnbull's curve, with entry ages (Frydman): which intervals can hold failures, and how many.

Failures can lie only in the innermost intervals, each from a left end of some record to the right
end or entry that follows it at once. `jumps` finds the cumulative hazard's jump in each.
"""

from libc.math cimport INFINITY, exp
from libc.stdint cimport uint64_t

from agerep._core.arena cimport Arena
from agerep._core.compare cimport greater
from agerep._core.jumps cimport Jumps, Span, best_jumps, new_jumps
from agerep._core.sample cimport Sample, Samples, count_of, entry_of, has_failed, upper_of
from agerep._core.sorting cimport Sorter, new_sorter, sort, to_key

cdef enum End:
    ENTRY
    LEFT
    RIGHT


cdef inline uint64_t left_key(const Sample* sample, Py_ssize_t i) noexcept nogil:
    """A left end sorts after right ends at its age, unless the failure may be at that very age.

    Keys are raised by 2 to leave room before age 0.
    """
    cdef double time = sample.time[i]
    if has_failed(sample, i) and (time == 0 or time == upper_of(sample, i)):
        return to_key(time, False) + 1
    return to_key(time, True) + 2


cdef Py_ssize_t sort_ends(const Sample* sample, Sorter* ends) except -1 nogil:
    cdef Py_ssize_t i, n = 0
    cdef uint64_t left, entry
    for i in range(sample.size):
        if count_of(sample, i) == 0:
            continue
        left, entry = left_key(sample, i), to_key(entry_of(sample, i), False) + 2
        if entry_of(sample, i) > 0:
            ends.keys[n], ends.tags[n] = entry if entry < left else left - 1, 3 * i + ENTRY
            n += 1
        ends.keys[n], ends.tags[n] = left, 3 * i + LEFT
        n += 1
        if has_failed(sample, i):
            ends.keys[n], ends.tags[n] = to_key(upper_of(sample, i), False) + 2, 3 * i + RIGHT
            n += 1
    sort(ends, n)
    return n


cdef int lay_out(
    const Sample* sample, Sorter* ends, Py_ssize_t* firsts, Jumps* jumps, double* lower,
    double* upper,
) except -1 nogil:
    """Find the innermost intervals, who is known to outlive each, and each failure's span."""
    cdef Py_ssize_t k, i, n = sort_ends(sample, ends), m = 0, pending = -1
    cdef Span* span = NULL
    cdef double count, watched = 0, most = 0
    cdef Py_ssize_t end
    jumps.spans_used = 0
    for k in range(n):
        i, end = ends.tags[k] // 3, ends.tags[k] % 3
        if end == LEFT:
            pending, firsts[i] = i, m
        elif pending >= 0:
            lower[m] = sample.time[pending]
            upper[m] = sample.entry[i] if end == ENTRY else upper_of(sample, i)
            pending, m = -1, m + 1
        if end == RIGHT:
            if span and span.first == firsts[i] and span.stop == m:
                span.count += count_of(sample, i)
            else:
                span = jumps.spans + jumps.spans_used
                span[0] = Span(firsts[i], m, count_of(sample, i))
                jumps.spans_used += 1
    jumps.size = m

    # Backwards, so that the few who outlive the last intervals are not a difference of large sums.
    for k in range(n - 1, -1, -1):
        i, end = ends.tags[k] // 3, ends.tags[k] % 3
        count = count_of(sample, i)
        if end == LEFT:
            if k + 1 < n and ends.tags[k + 1] % 3 != LEFT:
                m -= 1
                jumps.outliving[m] = watched if watched > 1e-13 * most else 0
            watched += count
            most = greater(watched, most)
        elif end == ENTRY:
            watched -= count
    return 0


def turnbull(
    Py_ssize_t start, Py_ssize_t stop, tuple columns, double[:, :, ::1] table,
    Py_ssize_t[::1] size, double[:, ::1] flags,
):
    """table[:, row, :size[row]] = each interval's ends and the survival after it, then repeated.

    flags[:, row] = whether the search settled, and whether the curve died out before the records.
    """
    cdef Samples samples = Samples(columns)
    cdef Arena arena = Arena()
    cdef Sorter ends = new_sorter(arena, 3 * samples.size, True)
    cdef Py_ssize_t* firsts = arena.indices(samples.size)
    cdef Jumps jumps = new_jumps(arena, samples.size)
    cdef Sample sample
    cdef Py_ssize_t row, j, kept
    cdef double cumulative, last
    cdef double* lower
    cdef double* upper
    cdef double* survival
    with nogil:
        for row in range(start, stop):
            sample = samples.row(row)
            lower, upper, survival = &table[0, row, 0], &table[1, row, 0], &table[2, row, 0]
            lay_out(&sample, &ends, firsts, &jumps, lower, upper)
            flags[0, row] = best_jumps(&jumps)
            kept, cumulative, last = 0, 0, 0
            for j in range(jumps.size):
                cumulative += jumps.jump[j]
                if jumps.jump[j] > 0:
                    lower[kept], upper[kept], survival[kept] = lower[j], upper[j], exp(-cumulative)
                    kept += 1
            for j in range(sample.size):
                if count_of(&sample, j) > 0:
                    last = greater(sample.time[j], last)
            flags[1, row] = cumulative == INFINITY and last > upper[kept - 1]
            if kept == 0 or (cumulative < INFINITY and last > lower[kept - 1]):
                last = greater(last, upper[kept - 1]) if kept else last
                lower[kept], upper[kept], survival[kept] = last, last, exp(-cumulative)
                kept += 1
            size[row] = kept
            for j in range(kept, table.shape[2]):
                lower[j], upper[j], survival[j] = lower[j - 1], upper[j - 1], survival[j - 1]
