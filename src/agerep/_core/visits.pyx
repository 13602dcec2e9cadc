"""Dynamic programming over the ages of all parts of an assembly.

Each part has a few slots: slot 0 is new, `following` says which slot comes a node later, and
risks[node, slot] is the chance of falling due on the way. The parts' slots lie one after another,
from `offsets`. A visit is never worth making unless some part is due, and parts fail independently,
so both the choice and the expectation are taken one axis at a time.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from agerep._core.arena cimport Arena
from agerep._core.compare cimport lesser
from agerep._core.interrupt cimport tick


cdef int choose(
    double* values, Py_ssize_t size, Py_ssize_t slots, Py_ssize_t stride, double cost
) except -1 nogil:
    """Let one part be replaced. No part is new on arrival, so slot 0 comes to mean "due"."""
    cdef Py_ssize_t block, slot, i
    cdef double* new
    for block in range(size // (slots * stride)):
        new = values + block * slots * stride
        for i in range(stride):
            new[i] += cost
        for slot in range(1, slots):
            for i in range(stride):
                new[slot * stride + i] = lesser(new[slot * stride + i], new[i])
    return tick(size)


cdef int expect(
    double* values, Py_ssize_t size, Py_ssize_t slots, Py_ssize_t stride,
    const Py_ssize_t* following, const double* risks, double* due, bint with_failures,
) except -1 nogil:
    """Go back one node for one part. No slot is followed by an earlier one."""
    cdef Py_ssize_t block, slot, i
    cdef double risk
    cdef double* own
    for block in range(size // (slots * stride)):
        own = values + block * slots * stride
        for i in range(stride):
            due[i] = own[i] if with_failures else 0
        for slot in range(slots):
            risk = risks[slot]
            for i in range(stride):
                own[slot * stride + i] = (
                    (1 - risk) * own[following[slot] * stride + i] + risk * due[i]
                )
    return tick(2 * size)


def solve(
    const Py_ssize_t[::1] offsets, const Py_ssize_t[::1] following, const double[:, ::1] risks,
    const double[::1] costs, double visit_cost, double[:, ::1] out,
):
    """out[node, state] = the least expected cost after that node's replacements."""
    cdef Arena arena = Arena()
    cdef Py_ssize_t t, i, k, first, slots, stride, n = costs.shape[0], size = out.shape[1]
    cdef double* quiet = arena.doubles(size)
    cdef double* due = arena.doubles(size)
    cdef double* now
    with nogil:
        memset(&out[out.shape[0] - 1, 0], 0, size * sizeof(double))
        for t in range(out.shape[0] - 2, -1, -1):
            now, stride = &out[t, 0], size
            memcpy(now, &out[t + 1, 0], size * sizeof(double))
            for i in range(n):
                slots = offsets[i + 1] - offsets[i]
                stride //= slots
                choose(now, size, slots, stride, costs[i])
            # `now` assumes a visit. `quiet` puts that right for when no part falls due.
            for k in range(size):
                now[k] += visit_cost
                quiet[k] = out[t + 1, k] - now[k]
            stride = size
            for i in range(n):
                first, slots = offsets[i], offsets[i + 1] - offsets[i]
                stride //= slots
                expect(now, size, slots, stride, &following[first], &risks[t, first], due, True)
                expect(quiet, size, slots, stride, &following[first], &risks[t, first], due, False)
            for k in range(size):
                now[k] += quiet[k]


cdef struct Options:
    const double* values
    Py_ssize_t count
    Py_ssize_t* part
    Py_ssize_t* saved       # how far replacing it moves the state
    double* cost
    double least
    size_t chosen


cdef void try_subsets(
    Options* options, Py_ssize_t k, Py_ssize_t state, double cost, size_t chosen
) noexcept nogil:
    """Keeping comes first, and wins a tie."""
    if k == options.count:
        if cost + options.values[state] < options.least * (1 - 1e-11):
            options.least, options.chosen = cost + options.values[state], chosen
    elif cost < options.least:
        try_subsets(options, k + 1, state, cost, chosen)
        chosen |= <size_t>1 << k
        try_subsets(options, k + 1, state - options.saved[k], cost + options.cost[k], chosen)


def follow(
    const Py_ssize_t[::1] offsets, const Py_ssize_t[::1] following, const Py_ssize_t[::1] starts,
    const unsigned char[::1] ageing, const double[:, ::1] values, const double[::1] costs,
    double visit_cost, const short[:, :, ::1] lives, unsigned char[::1] first, double[::1] visits,
    double[::1] out,
):
    """Run the best policy on lives[scenario, k, part], each part's k-th life in nodes.

    out[scenario] = its cost; visits[node] counts them; first[part] = the decision at node 0.
    Only `ageing` parts are weighed for early replacement. Returns the expected cost.
    """
    cdef Arena arena = Arena()
    cdef Py_ssize_t row, t, i, k, state, stride, n = costs.shape[0]
    cdef Py_ssize_t* slot = arena.indices(n)
    cdef Py_ssize_t* due = arena.indices(n)
    cdef Py_ssize_t* used = arena.indices(n)
    cdef Options options = Options(
        NULL, 0, arena.indices(n), arena.indices(n), arena.doubles(n), 0, 0
    )
    cdef double forced, expected = 0
    cdef bint visited
    with nogil:
        for row in range(lives.shape[0]):
            out[row] = 0
            for i in range(n):
                slot[i], due[i], used[i] = starts[i], lives[row, 0, i], 0
            for t in range(values.shape[0]):
                visited = t == 0
                for i in range(n):
                    slot[i] = following[offsets[i] + slot[i]] if t else slot[i]
                    visited |= due[i] == t
                if not visited:
                    continue
                state, stride, forced, options.count = 0, values.shape[1], visit_cost, 0
                for i in range(n):
                    stride //= offsets[i + 1] - offsets[i]
                    if due[i] == t:
                        forced += costs[i]
                        continue
                    state += slot[i] * stride
                    if slot[i] and ageing[i]:
                        k, options.count = options.count, options.count + 1
                        options.part[k], options.cost[k] = i, costs[i]
                        options.saved[k] = slot[i] * stride
                options.values, options.least = &values[t, 0], INFINITY
                try_subsets(&options, 0, state, 0, 0)
                for k in range(options.count):
                    if options.chosen >> k & 1:
                        due[options.part[k]] = t
                out[row] += visit_cost
                visits[t] += 1
                for i in range(n):
                    if t == 0:
                        first[i], expected = due[i] == 0, forced + options.least
                    if due[i] == t:
                        out[row] += costs[i]
                        slot[i], used[i] = 0, used[i] + 1
                        due[i] = t + lives[row, used[i], i]
                tick(10 * n + (5 << options.count))
    return expected
