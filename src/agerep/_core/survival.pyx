"""Distributions and step curves behind one face, for kernels that need only survival and its area.

Python sends (lives, None) or (None, curves).
"""

cimport cython
from libc.math cimport INFINITY, exp, log

from agerep._core.compare cimport just_above
from agerep._core.curve cimport alive_before, curve_at, open_curves, step_reaching
from agerep._core.cycle cimport move, new_cycle
from agerep._core.life cimport age_at, cumulative_hazard, effort


@cython.final
cdef class Survivals:
    def __cinit__(self, tuple encoded):
        self.encoded, self.arena = encoded, Arena()
        self.survival.life, self.survival.curve.time = NULL, NULL
        if encoded[0] is not None:
            self.lives = Lives(encoded[0])
        else:
            self.curves = open_curves(encoded[1])
            self.survival.areas = self.arena.doubles(self.curves.width)

    cdef Survival* load(self, Py_ssize_t row) noexcept nogil:
        cdef Survival* survival = &self.survival
        cdef Curve curve
        cdef Py_ssize_t step
        if self.lives is not None:
            survival.life = self.lives.load(row)
            survival.cycle = new_cycle(survival.life)
            return survival
        curve = curve_at(&self.curves, row)
        if curve.time != survival.curve.time:
            survival.curve, survival.areas[0] = curve, curve.time[0]
            for step in range(1, curve.size):
                survival.areas[step] = survival.areas[step - 1] + curve.survival[step - 1] * (
                    curve.time[step] - curve.time[step - 1]
                )
        return survival


cdef double hazard_before(const Survival* survival, double t) noexcept nogil:
    """−log P(life ≥ t)."""
    if survival.life:
        return cumulative_hazard(survival.life, t) if t > 0 else 0
    return -log(alive_before(&survival.curve, step_reaching(&survival.curve, t / just_above(1))))


cdef double hazard_through(const Survival* survival, double t) noexcept nogil:
    """−log P(life > t)."""
    if survival.life:
        return cumulative_hazard(survival.life, t)
    t = just_above(t) if t > 0 else 5e-324
    return -log(alive_before(&survival.curve, step_reaching(&survival.curve, t)))


cdef double area_to(Survival* survival, double t) noexcept nogil:
    """The restricted mean. It is quickest when each age is a little above the last."""
    cdef const Curve* curve = &survival.curve
    cdef Py_ssize_t step
    if t <= 0:
        return 0
    if survival.life:
        if survival.cycle.age == INFINITY:
            survival.cycle = new_cycle(survival.life)
        move(&survival.cycle, survival.life, 0, t)
        return survival.cycle.length
    step = step_reaching(curve, t)
    if step == 0 or step == curve.size:
        return survival.areas[step - 1] if step else t
    return survival.areas[step - 1] + curve.survival[step - 1] * (t - curve.time[step - 1])


cdef double age_reaching(const Survival* survival, double level) except? -1 nogil:
    """The first age with this cumulative hazard. At a standard exponential, it is a random life."""
    if survival.life:
        return age_at(survival.life, level)
    cdef Py_ssize_t low = 0, high = survival.curve.size - 1, middle
    level = exp(-level)
    while low < high:
        middle = (low + high) // 2
        if survival.curve.survival[middle] > level:
            low = middle + 1
        else:
            high = middle
    return survival.curve.time[low]


cdef double pace(const Survival* survival) noexcept nogil:
    """Roughly the nanoseconds of one evaluation, for `tick`."""
    return effort(survival.life) if survival.life else 100
