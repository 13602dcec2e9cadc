"""Proportional hazards on a Markov process (Wu, chapter 2), as differential equations.

Backwards in age, y[state] holds the expected time in service and the chance of failure still to
come. Both are 0 in a state where the unit is replaced.
"""

cimport cython
from libc.math cimport INFINITY, log, log1p
from libc.string cimport memcpy, memset

from agerep._core.compare cimport greater, lesser
from agerep._core.life cimport Lives, hazard
from agerep._core.radau cimport Flow, leap, new_flow, stride


cdef int travel(Flow* flow, double t, double goal, double* y) except -1 nogil:
    while t != goal:
        t = stride(flow, t, goal, y)
    return 0


cdef bint should_switch(
    const Flow* flow, double limit, double t, const double* y, Py_ssize_t i
) noexcept nogil:
    """Going on is worth it while the failures to come are below `limit` times the time."""
    cdef Py_ssize_t j, n = flow.states
    cdef double trend
    if flow.running[i]:
        return y[2 * i + 1] > limit * y[2 * i] * (1 + 1e-8)
    trend = flow.link[i] * hazard(flow.baseline, t).rate - limit * (1 + 1e-12)
    for j in range(n):
        trend += flow.rates[i * n + j] * (y[2 * j + 1] - limit * y[2 * j])
    return trend < 0


cdef bint any_switch(const Flow* flow, double limit, double t, const double* y) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(flow.states):
        if should_switch(flow, limit, t, y, i):
            return True
    return False


cdef Py_ssize_t sweep(
    Flow* flow, double limit, double t, double young, double* y, double* saved,
    double[:, ::1] events,
) except -1 nogil:
    cdef Py_ssize_t i, count = 0, n = flow.states
    cdef size_t size = 2 * n * sizeof(double)
    cdef double end, quiet, middle
    while t > 0:
        for i in range(n):
            if count < events.shape[0] and should_switch(flow, limit, t, y, i):
                events[count, 0], events[count, 1], count = t, i, count + 1
                flow.running[i], y[2 * i], y[2 * i + 1] = not flow.running[i], 0, 0
        memcpy(saved, y, size)
        # Short steps, so that no stretch of replacing falls between two of them.
        end = stride(flow, t, 0.85 * t if t > young else 0.01 * t if t > 1e-12 * young else 0, y)
        quiet = t
        if end > 0 and count < events.shape[0] and any_switch(flow, limit, end, y):
            while quiet - end > 1e-11 * end:
                middle = 0.5 * (quiet + end)
                memcpy(y, saved, size)
                leap(flow, t, middle - t, y)
                if any_switch(flow, limit, middle, y):
                    end = middle
                else:
                    quiet = middle
            memcpy(y, saved, size)
            leap(flow, t, end - t, y)
        t = end
    return count


@cython.final
cdef class Chain:
    """One baseline, generator and link. One thread may use it at a time."""

    cdef Lives lives
    cdef const double[:, ::1] rates
    cdef const double[::1] link
    cdef Flow flow

    def __cinit__(self, tuple lives, rates, link):
        self.lives, self.rates, self.link = Lives(lives), rates, link
        self.flow = new_flow(
            self.lives.arena, self.lives.load(0), &self.rates[0, 0], &self.link[0], len(link)
        )

    cdef Flow* reset(self, Py_ssize_t columns, bint rewarded, bint running) noexcept nogil:
        cdef Py_ssize_t i
        self.flow.columns, self.flow.rewarded = columns, rewarded
        self.flow.step, self.flow.origin = INFINITY, 0
        for i in range(self.flow.states):
            self.flow.running[i] = running
        return &self.flow

    def spans(self, const double[::1] starts, const double[::1] ends, double[:, :, ::1] out):
        """out[span, state at its start] = the time in service, the chance of failure, and if there
        is room, the chance of being alive in each state at its end.
        """
        cdef Py_ssize_t k, i, n = out.shape[1], m = out.shape[2]
        cdef Flow* flow = self.reset(m, True, True)
        with nogil:
            for k in range(starts.shape[0]):
                memset(&out[k, 0, 0], 0, n * m * sizeof(double))
                for i in range(m - 2):
                    out[k, i, 2 + i] = 1
                flow.step = INFINITY
                travel(flow, ends[k], starts[k], &out[k, 0, 0])

    def follow(self, const double[::1] ages, double[:, ::1] y):
        """Take y from the greatest of the finite thresholds `ages` back to age 0."""
        cdef Flow* flow = self.reset(2, True, False)
        cdef Py_ssize_t i
        cdef double t = INFINITY, goal
        with nogil:
            while t > 0:
                goal = 0
                for i in range(flow.states):
                    flow.running[i] = ages[i] >= t
                    if ages[i] < t:
                        goal = greater(goal, ages[i])
                if t < INFINITY:
                    travel(flow, t, goal, &y[0, 0])
                t = goal

    def stop_best(self, double limit, double last, double young, y, double[:, ::1] events):
        """Take y back from age `last` under the rule with the least failures − limit·time.

        Each state starts as replaced, and events[k] = an age and the state that switches there.
        Returns their number. Below the age `young`, it looks for them less closely.
        """
        cdef double[:, ::1] values = y, saved = y.copy()
        cdef Flow* flow = self.reset(2, True, False)
        cdef Py_ssize_t count
        with nogil:
            count = sweep(flow, limit, last, young, &values[0, 0], &saved[0, 0], events)
        return count

    def survive(self, double origin, double[::1] p, const double[::1] times, double[:, ::1] out):
        """With the generator transposed, carry the states' chances p on from the age `origin`.

        out[:, k] = the cumulative hazard and the hazard after each of the rising `times`.
        """
        cdef Flow* flow = self.reset(1, False, True)
        cdef Py_ssize_t i, k
        cdef double t = 0, cumulative = 0, alive, link
        flow.origin = origin
        with nogil:
            for k in range(times.shape[0]):
                while t < times[k] and cumulative < 700:
                    t, alive = stride(flow, t, times[k], &p[0]), 0
                    for i in range(flow.states):
                        p[i] = greater(p[i], 0)
                        alive += p[i]
                    alive = greater(alive, 1e-300)
                    cumulative -= log1p(-flow.failed) if alive > 0.5 else log(alive)
                    for i in range(flow.states):
                        p[i] /= alive
                link = 0
                for i in range(flow.states):
                    link += p[i] * flow.link[i]
                out[0, k] = lesser(cumulative, 700)
                out[1, k] = link * hazard(flow.baseline, origin + times[k]).rate
