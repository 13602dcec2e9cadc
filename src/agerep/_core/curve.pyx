"""The Kaplan-Meier curve of records with entry ages and counts: sort once, scan once.

A unit is at risk at t if entry < t ≤ time. So that no failure is lost, a unit is also at risk at
its entry age if that is 0 or if it fails then.
"""

from libc.math cimport sqrt
from libc.stdint cimport uint64_t

from agerep._core.arena cimport Arena
from agerep._core.batch cimport at
from agerep._core.compare cimport greater
from agerep._core.interrupt cimport tick
from agerep._core.sample cimport Sample, Samples, count_of, has_failed
from agerep._core.sorting cimport Sorter, from_key, new_sorter, sort, to_key


cdef Curves open_curves(tuple encoded) except *:
    """The pointers stay valid while the caller holds the tuple."""
    cdef const double[:, ::1] time, survival
    cdef const Py_ssize_t[::1] size, rows
    time, survival, size, rows = encoded
    return Curves(time.shape[1], rows.shape[0], &time[0, 0], &survival[0, 0], &size[0], &rows[0])


cdef struct CurveWork:
    Sorter exits, entries
    double* staying


cdef CurveWork new_curve_work(Arena arena, const Sample* sample) except *:
    cdef CurveWork work
    cdef bint counted = sample.count != NULL
    work.exits = new_sorter(arena, sample.size, counted)
    work.entries = new_sorter(arena, sample.size if sample.entry else 0, counted)
    work.staying = arena.doubles(2 * sample.size + 2) if counted else NULL
    return work


cdef Py_ssize_t order_records(const Sample* sample, CurveWork* work) except -1 nogil:
    """Sort the exits, failures first among ties, and the entries. Returns how many there are."""
    cdef Py_ssize_t i, n = 0
    cdef bint failed
    cdef double entry
    cdef uint64_t* keys = work.exits.keys
    if sample.failed and not sample.count and not sample.entry:     # a loop that vectorises
        n = sample.size
        for i in range(n):
            keys[i] = to_key(sample.time[i], not sample.failed[i])
    for i in range(n, sample.size):
        if count_of(sample, i) == 0:
            continue
        failed = has_failed(sample, i)
        keys[n] = to_key(sample.time[i], not failed)
        if sample.entry:
            entry = sample.entry[i]
            work.entries.keys[n] = to_key(
                entry, entry > 0 and not (failed and entry == sample.time[i])
            )
        if sample.count:
            work.exits.tags[n] = i
            if sample.entry:
                work.entries.tags[n] = i
        n += 1
    sort(&work.exits, n)
    if sample.entry:
        sort(&work.entries, n)
    return n


cdef inline void sum_from_end(
    const Sample* sample, const Sorter* sorter, Py_ssize_t n, double* sums
) noexcept nogil:
    cdef Py_ssize_t i
    sums[n] = 0
    for i in range(n - 1, -1, -1):
        sums[i] = sums[i + 1] + sample.count[sorter.tags[i]]


cdef struct Exposure:
    double total        # the time on test
    double failures
    double lateness     # the sum of the time on test at which each failure fell
    double unwatched    # the area under the curve over ages with no unit at risk


cdef inline void note_failures(Exposure* seen, double died) noexcept nogil:
    seen.failures += died
    seen.lateness += died * seen.total


cdef Exposure scan_any(
    const Sample* sample, CurveWork* work, Py_ssize_t n, Curve* curve
) noexcept nogil:
    cdef Py_ssize_t i = 0, entered = 0, size = 0
    cdef const uint64_t* keys = work.exits.keys
    cdef double* staying = work.staying
    cdef double* waiting = staying + n + 1 if staying else NULL
    cdef double alive = 1, age, previous = 0, outside = 0, died = 0, rest = 0, joined
    cdef Exposure seen = Exposure(0, 0, 0, 0)
    cdef uint64_t key
    if staying:
        sum_from_end(sample, &work.exits, n, staying)
        if sample.entry:
            sum_from_end(sample, &work.entries, n, waiting)

    while i < n:
        key = keys[i] & ~(<uint64_t>1)
        age = from_key(key)
        if sample.entry:
            if entered <= i:    # all who have entered have left
                seen.unwatched += alive * (from_key(work.entries.keys[i]) - previous)
            while entered < n and work.entries.keys[entered] <= key:
                joined = sample.count[work.entries.tags[entered]] if staying else 1
                seen.total -= joined * greater(from_key(work.entries.keys[entered]) - previous, 0)
                entered += 1
            outside = waiting[entered] if staying else n - entered
        seen.total += ((staying[i] if staying else n - i) - outside) * (age - previous)
        previous = age
        died = 0
        while i < n and keys[i] == key:
            died += sample.count[work.exits.tags[i]] if staying else 1
            i += 1
        rest = (staying[i] if staying else n - i) - outside
        if rest < 1e-13 * outside:
            rest = 0    # rounding in fractional counts
        while i < n and keys[i] == key + 1:
            i += 1
        if died > 0:
            alive *= rest / (rest + died)
            note_failures(&seen, died)
        write_step(curve, size, age, alive, rest + died, died)
        size += (died > 0) | (i == n)
    curve.size = size
    note_failures(&seen, -died if rest == 0 else 0)
    return seen


cdef Exposure scan_plain(const uint64_t* keys, Py_ssize_t n, Curve* curve) noexcept nogil:
    """The same to the bit with no entries or counts, with no branch on whether a unit failed."""
    cdef Py_ssize_t i, size = 0, failed
    cdef double alive = 1, age = 0, previous = 0, at_risk = n, died = 0, tied = 1
    cdef Exposure seen = Exposure(0, 0, 0, 0)
    cdef Curve own = curve[0]
    for i in range(n):
        if i + 1 < n and keys[i + 1] == keys[i]:
            tied += 1
            continue
        age, failed = from_key(keys[i]), ~keys[i] & 1
        died = tied * failed
        seen.total += at_risk * (age - previous)
        alive *= (at_risk - died) / at_risk
        note_failures(&seen, died)
        write_step(&own, size, age, alive, at_risk, died)
        size, previous, at_risk, tied = size + failed, age, at_risk - tied, 1
    curve.size = size + (size == 0 or curve.time[size - 1] < age)
    note_failures(&seen, -died)
    return seen


cdef inline void write_step(
    Curve* curve, Py_ssize_t step, double age, double alive, double at_risk, double died
) noexcept nogil:
    """Every age is written, and kept only when needed: a branch here is rarely predicted."""
    curve.time[step], curve.survival[step] = age, alive
    if curve.at_risk:
        curve.at_risk[step], curve.failures[step] = at_risk, died


cdef int product_limit(
    const Sample* sample, CurveWork* work, Curve* curve, Exposure* seen
) except -1 nogil:
    """Fill in the curve, and what was seen on the way."""
    cdef Py_ssize_t n = order_records(sample, work)
    if sample.entry or sample.count:
        seen[0] = scan_any(sample, work, n, curve)
    else:
        seen[0] = scan_plain(work.exits.keys, n, curve)
    return tick(30.0 * sample.size)


cdef double wear_out_score(const Exposure* seen) noexcept nogil:
    """A z-score for a rising hazard.

    Under a constant hazard, failures fall uniformly along the total time on test. The score says
    how late they fall on average (Barlow and Proschan's statistic). It leaves out a last failure
    that ends the test, which is at the far end by construction.
    """
    if seen.failures > 0 and seen.total > 0:
        return (seen.lateness / seen.total - 0.5 * seen.failures) * sqrt(12 / seen.failures)
    return 0


cdef double unwatched_share(const Curve* curve, const Exposure* seen) noexcept nogil:
    """The share of the curve's mean life that lies at ages with no unit at risk."""
    cdef double mean = curve.time[0]
    cdef Py_ssize_t step
    if seen.unwatched == 0:
        return 0
    for step in range(1, curve.size):
        mean += curve.survival[step - 1] * (curve.time[step] - curve.time[step - 1])
    return seen.unwatched / mean


def kaplan_meier(
    Py_ssize_t start, Py_ssize_t stop, tuple columns, double[:, :, ::1] steps,
    Py_ssize_t[::1] size, double[:, ::1] ends,
):
    """steps[:, row, :size[row]] = time, survival, and if there is room, at risk and failures.

    ends[:, row] = the last age, the survival there and just before, the wear-out score, and the
    unwatched share.
    """
    cdef Samples samples = Samples(columns)
    cdef Arena arena = Arena()
    cdef Sample sample = samples.row(start)
    cdef CurveWork work = new_curve_work(arena, &sample)
    cdef Curve curve = Curve(0, NULL, NULL, NULL, NULL)
    cdef Exposure seen
    cdef Py_ssize_t row
    with nogil:
        for row in range(start, stop):
            sample = samples.row(row)
            curve.time, curve.survival = &steps[0, row, 0], &steps[1, row, 0]
            if steps.shape[0] > 2:
                curve.at_risk, curve.failures = &steps[2, row, 0], &steps[3, row, 0]
            product_limit(&sample, &work, &curve, &seen)
            size[row] = curve.size
            ends[0, row] = curve.time[curve.size - 1]
            ends[1, row] = curve.survival[curve.size - 1]
            ends[2, row] = alive_before(&curve, curve.size - 1)
            ends[3, row], ends[4, row] = wear_out_score(&seen), unwatched_share(&curve, &seen)


def steps_taken(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] ages,
    Py_ssize_t[::1] out,
):
    """out[row] = how many of its curve's steps lie at or before ages[row]."""
    cdef Curves curves = open_curves(encoded)
    cdef Curve curve
    cdef Py_ssize_t row, step
    cdef double age
    with nogil:
        for row in range(start, stop):
            curve = curve_at(&curves, row)
            age = at(ages, row)
            step = step_reaching(&curve, age)
            out[row] = step + (step < curve.size and curve.time[step] == age)
            tick(200)
