"""An adaptive procedure in service, or in simulated campaigns."""

cimport cython
from libc.math cimport INFINITY, expm1
from libc.stdint cimport uint64_t

from agerep._core.arena cimport Arena
from agerep._core.compare cimport lesser
from agerep._core.interrupt cimport tick
from agerep._core.learner cimport AUTO, Learner, Ticket, begin, estimate, issue, learn, new_learner
from agerep._core.random cimport exponential, mixed
from agerep._core.survival cimport Survival, Survivals, age_reaching, area_to, hazard_before, pace


@cython.final
cdef class Service:
    """One procedure, with room for `capacity` results. A ticket is (limit, centre, width)."""

    cdef Arena arena
    cdef tuple settings
    cdef Learner learner
    cdef readonly Py_ssize_t room

    def __cinit__(
        self, tuple settings, const double[::1] ages, const unsigned char[::1] failed, uint64_t key,
        Py_ssize_t capacity,
    ):
        self.arena, self.settings, self.room = Arena(), settings, capacity
        self.learner = new_learner(self.arena, settings, ages.shape[0] + capacity)
        begin(&self.learner, &ages[0], &failed[0], ages.shape[0], key)

    def estimate(self):
        return estimate(&self.learner)

    def issue(self, Py_ssize_t number):
        cdef Ticket ticket = issue(&self.learner, number)
        return ticket.limit, ticket.centre, ticket.width

    def learn(self, double age, bint failed, double limit, double centre, double width):
        if self.room == 0:
            raise IndexError("no room")
        self.room -= 1
        learn(&self.learner, age, failed, Ticket(limit, centre, width))


def simulate(
    Py_ssize_t start, Py_ssize_t stop, tuple survivals, tuple settings, Py_ssize_t pilot_size,
    uint64_t key, double[:, :, ::1] out,
):
    """out[:, row, unit] = its expected cost in failures, its expected time, and the estimate."""
    cdef Survivals lives = Survivals(survivals)
    cdef Py_ssize_t row, i, units = out.shape[2]
    cdef Learner learner = new_learner(lives.arena, settings, pilot_size + units)
    cdef double* pilot = lives.arena.doubles(pilot_size)
    cdef Survival* survival = lives.load(0)
    cdef Ticket ticket
    cdef uint64_t own
    cdef double level, limit, risk = 0, failing = 1, length = 0
    with nogil:
        for row in range(start, stop):
            own, limit = mixed(key, row), -1
            area_to(survival, INFINITY)     # so that no row starts from the one before
            for i in range(pilot_size):
                pilot[i] = age_reaching(survival, exponential(own, i))
            begin(&learner, pilot, NULL, pilot_size, mixed(own, <uint64_t>-2))
            for i in range(units):
                ticket = issue(&learner, i)
                if ticket.limit != limit:
                    limit, risk = ticket.limit, hazard_before(survival, ticket.limit)
                    failing, length = -expm1(-risk), area_to(survival, limit)
                level = exponential(own, pilot_size + i)
                if level < risk:
                    learn(&learner, lesser(age_reaching(survival, level), limit), True, ticket)
                else:
                    learn(&learner, limit, False, ticket)
                out[0, row, i] = learner.ratio * (1 - failing) + failing
                out[1, row, i], out[2, row, i] = length, estimate(&learner)
                tick(1e5 if learner.method == AUTO else 5 * i + 10 * pace(survival))
