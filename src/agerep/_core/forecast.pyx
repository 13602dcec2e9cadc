"""Expected replacements in a fleet of known ages.

Until its first failure, a unit's planned replacements fall at known times, so that part is exact.
Failures then renew it, and after a failure at u come planned replacements at u + k·limit, each with
probability S(limit)ᵏ. So only the later failures need the grid.
"""

from libc.math cimport INFINITY, ceil, exp, expm1, floor

from agerep._core.batch cimport at, place
from agerep._core.compare cimport greater, just_above, lesser
from agerep._core.interrupt cimport tick
from agerep._core.renewal cimport (
    Renewal, common_step, hazard_to_failure, look_up, new_renewal, solve,
)
from agerep._core.survival cimport Survival, Survivals, area_to, hazard_before, hazard_through, pace

cdef enum:
    FEWEST_NODES = 4096
    MOST_NODES = 32768
    BINS = 256          # on the grid, a larger fleet is shared out among this many ages
    MOST_BINS = 1024    # on a lattice


cdef struct Unit:
    double age
    double survived     # the cumulative hazard behind it
    double due          # the time to its limit
    double to_limit     # and the cumulative hazard on the way


cdef inline Unit unit_aged(const Survival* survival, double limit, double age) noexcept nogil:
    cdef double survived = hazard_through(survival, age) if age > 0 else 0
    if just_above(age) >= limit:
        return Unit(age, 0, 0, 0)
    if survived == INFINITY:
        return Unit(age, survived, 0, survived)     # it fails at once
    return Unit(age, survived, limit - age, hazard_before(survival, limit) - survived)


cdef inline double has_failed_by(
    const Survival* survival, double limit, const Unit* unit, double t
) noexcept nogil:
    if just_above(unit.age + t) < unit.age + unit.due:
        return -expm1(unit.survived - hazard_through(survival, unit.age + t))
    return -expm1(-unit.to_limit - hazard_to_failure(survival, limit, greater(t - unit.due, 0)))


cdef inline double planned_by(double limit, double each, const Unit* unit, double t) noexcept nogil:
    """Before the unit's first failure."""
    cdef double turns = floor(just_above(t + limit - unit.due) / limit)
    if not turns > 0:
        return 0
    return exp(-unit.to_limit) * (expm1(-turns * each) / expm1(-each) if each > 0 else turns)


cdef void choose_grid(
    Renewal* renewal, Survival* survival, double limit, const double* ages, Py_ssize_t n,
    double horizon,
) noexcept nogil:
    cdef double cycle = area_to(survival, lesser(limit, horizon)), least = horizon / MOST_NODES
    cdef double step = -1
    if not survival.life:
        step = common_step(survival.curve.time, survival.curve.size, 0, least)
        step = common_step(ages, n, common_step(&limit, 1, step, least), least)
    renewal.on_lattice = step > 0
    if renewal.on_lattice:
        renewal.step, renewal.size = step, <Py_ssize_t>(horizon / step + 1e-7)
    else:
        renewal.size = <Py_ssize_t>lesser(greater(200 * horizon / cycle, FEWEST_NODES), MOST_NODES)
        renewal.step = horizon / renewal.size


cdef int add_units(
    Renewal* renewal, const Survival* survival, double limit, double age, double count
) except -1 nogil:
    cdef Unit unit = unit_aged(survival, limit, age)
    cdef Py_ssize_t i
    for i in range(renewal.size + 1 if count > 0 else 0):
        renewal.first[i] += count * has_failed_by(survival, limit, &unit, i * renewal.step)
        tick(pace(survival))
    return 0


cdef int add_fleet(
    Renewal* renewal, const Survival* survival, double limit, const double* ages, Py_ssize_t n
) except -1 nogil:
    cdef double counts[MOST_BINS + 2]
    cdef double youngest = INFINITY, oldest = 0, width, where
    cdef Py_ssize_t i
    for i in range(renewal.size + 1):
        renewal.first[i] = 0
    if n <= BINS:
        for i in range(n):
            add_units(renewal, survival, limit, ages[i], 1)
        return 0
    for i in range(n):
        youngest, oldest = lesser(ages[i], youngest), greater(ages[i], oldest)
    youngest, oldest = lesser(youngest, limit), lesser(oldest, limit)
    width = greater((oldest - youngest) / BINS, 1e-300)
    if renewal.on_lattice:
        width = renewal.step * greater(ceil((oldest - youngest) / renewal.step / MOST_BINS), 1)
    for i in range(MOST_BINS + 2):
        counts[i] = 0
    for i in range(n):
        where = (lesser(ages[i], limit) - youngest) / width
        counts[<Py_ssize_t>where] += 1 - (where - floor(where))
        counts[<Py_ssize_t>where + 1] += where - floor(where)
    for i in range(MOST_BINS + 2):
        add_units(renewal, survival, limit, youngest + i * width, counts[i])
    return 0


def forecast(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] limits,
    const double[:, ::1] ages, const double[::1] times, double[:, :, ::1] out,
):
    """out[:, row, k] = the expected failures and planned replacements up to times[k], inclusive."""
    cdef Survivals survivals = Survivals(encoded)
    cdef Renewal renewal = new_renewal(survivals.arena, MOST_NODES)
    cdef Py_ssize_t row, i, k, n = ages.shape[1], periods = times.shape[0]
    cdef const double* fleet
    cdef Survival* survival
    cdef Unit unit
    cdef double limit, each, turn, chance, horizon
    with nogil:
        for row in range(start, stop):
            survival, limit = survivals.load(row), at(limits, row)
            fleet, each = &ages[place(ages.shape[0], row), 0], hazard_before(survival, limit)
            horizon = INFINITY
            for k in range(periods - 1, -1, -1):
                # An end far short of the horizon would lie in the grid's first few cells.
                if horizon == INFINITY or (times[k] < horizon / 16 and not renewal.on_lattice):
                    horizon = times[k]
                    choose_grid(&renewal, survival, limit, fleet, n, horizon)
                    add_fleet(&renewal, survival, limit, fleet, n)
                    solve(&renewal, survival, limit, False)
                out[0, row, k], out[1, row, k] = look_up(&renewal, renewal.later, times[k]), 0
                turn, chance = 1, exp(-each)
                while turn * limit <= just_above(times[k]) and chance > 1e-18:
                    chance *= look_up(&renewal, renewal.total, times[k] - turn * limit)
                    out[1, row, k] += chance
                    turn += 1
                    chance = exp(-turn * each)
                    tick(30)
            for i in range(n):
                unit = unit_aged(survival, limit, fleet[i])
                for k in range(periods):
                    out[0, row, k] += has_failed_by(survival, limit, &unit, times[k])
                    out[1, row, k] += planned_by(limit, each, &unit, times[k])
                    tick(2 * pace(survival))
