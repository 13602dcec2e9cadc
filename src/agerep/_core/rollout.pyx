"""Simple rules for an assembly, and what they cost on simulated lives.

Under a rule each part looks after itself: it expects the machine to be open at node t with the
chance `chances[t]`, and pays `price` if it falls due when the machine would have stayed shut.
"""

from agerep._core.arena cimport Arena
from agerep._core.compare cimport lesser
from agerep._core.interrupt cimport tick


def make_rule(
    const double[:, :, ::1] risks, const double[::1] costs, const double[::1] chances, double price,
    unsigned char[:, :, ::1] rule,
):
    """rule[node, part, 1 + the node at which it went in] = whether to replace it at a visit.

    risks[part, 0] is the chance of falling due after each node for the part that is in now, which
    goes in at node −1, and risks[part, 1] the same by age for a new one.
    """
    cdef Arena arena = Arena()
    cdef Py_ssize_t i, t, s, longest, horizon = chances.shape[0]
    cdef double* value = arena.doubles(horizon + 1)
    cdef double renewed, risk, kept, forced
    with nogil:
        for i in range(costs.shape[0]):
            longest = 1
            while longest < horizon and risks[i, 1, longest - 1] < 1:
                longest += 1
            for s in range(horizon + 1):
                value[s] = 0
            for t in range(horizon - 1, -1, -1):
                renewed = costs[i] + value[t + 1]
                forced = renewed + price * (1 - chances[t])
                s = 0
                while s <= t:
                    rule[t, i, s] = renewed < value[s] * (1 - 1e-9)
                    if t:
                        kept = value[s] + chances[t] * lesser(renewed - value[s], 0)
                        risk = risks[i, 1, t - s] if s else risks[i, 0, t - 1]
                        value[s] = kept + risk * (forced - kept)
                    s = max(s + 1, t + 1 - longest)
            tick(3 * horizon * longest)


def run_rule(
    const unsigned char[:, :, ::1] rule, const unsigned char[::1] first, const double[::1] costs,
    double visit_cost, const short[:, :, ::1] lives, double[::1] visits, double[::1] out,
):
    """As `visits.follow`, after the decision `first`. The new lives are used round and round.

    With no rule, each part waits until it is due.
    """
    cdef Arena arena = Arena()
    cdef Py_ssize_t row, t, i, soonest, n = costs.shape[0], kept = lives.shape[1]
    cdef Py_ssize_t horizon = visits.shape[0]
    cdef bint ruled = rule is not None
    cdef Py_ssize_t* due = arena.indices(n)
    cdef Py_ssize_t* since = arena.indices(n)
    cdef Py_ssize_t* used = arena.indices(n)
    cdef double cost
    with nogil:
        for row in range(lives.shape[0]):
            t, cost = 0, 0
            for i in range(n):
                due[i], since[i], used[i] = 0 if first[i] else lives[row, 0, i], 0, 0
            while t < horizon:
                cost, soonest = cost + visit_cost, horizon
                visits[t] += 1
                for i in range(n):
                    if due[i] == t or (ruled and t and rule[t, i, since[i]]):
                        used[i] = used[i] + 1 if used[i] + 1 < kept else 1
                        cost, due[i], since[i] = cost + costs[i], t + lives[row, used[i], i], t + 1
                    soonest = min(soonest, due[i])
                t = soonest
            out[row] = cost
            tick(2 * n * horizon)
