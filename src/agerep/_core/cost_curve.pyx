"""A distribution's cost rate as cubic pieces in log age, or a step curve's as it is."""

from libc.math cimport INFINITY, exp, expm1, log

from agerep._core.compare cimport greater, lesser
from agerep._core.life cimport age_at, hazard
from agerep._core.survival cimport area_to, hazard_before

cdef enum:
    NODES = 640


cdef double exact_cost(const CostCurve* curve, double log_age) noexcept nogil:
    cdef double age = exp(log_age), failed = -expm1(-hazard_before(curve.survival, age))
    cdef double spent = curve.preventive + (curve.failure - curve.preventive) * failed
    return spent / area_to(curve.survival, age)


cdef void tabulate(CostCurve* curve) noexcept nogil:
    cdef Py_ssize_t i
    cdef double age, cost, slope, alive, area, extra = curve.failure - curve.preventive
    for i in range(NODES + 2):
        age = exp(curve.first + i / curve.per_unit)
        here = hazard(curve.survival.life, age)
        alive, area = exp(-here.cumulative), area_to(curve.survival, age)
        cost = (curve.failure - extra * alive) / area
        if here.cumulative < 1e-3:
            cost = (curve.preventive - extra * expm1(-here.cumulative)) / area
        slope = age * alive * (extra * here.rate - cost) / area if alive > 0 else 0
        curve.table[2 * i], curve.table[2 * i + 1] = cost, slope / curve.per_unit
        if i and curve.table[2 * i - 1] < 0 <= slope:
            slope = curve.table[2 * i + 1] / (curve.table[2 * i + 1] - curve.table[2 * i - 1])
            curve.where[curve.dips] = curve.first + (i - slope) / curve.per_unit
            curve.dips += 1


cdef CostCurve new_cost_curve(
    Arena arena, Survival* survival, double preventive, double failure
) except *:
    """The life's mean must be finite."""
    cdef CostCurve curve
    cdef Py_ssize_t i, most = NODES + 2 if survival.life else survival.curve.size
    curve.survival, curve.preventive, curve.failure = survival, preventive, failure
    curve.where, curve.tree, curve.dips = arena.doubles(most), arena.doubles(2 * most), 0
    curve.never, curve.table, curve.per_unit = failure / area_to(survival, INFINITY), NULL, 0
    curve.first = log(greater(0.25 * preventive / curve.never, 1e-300))
    if survival.life:
        curve.last = greater(log(lesser(age_at(survival.life, 32), 1e300)), curve.first + 1)
        curve.per_unit = NODES / (curve.last - curve.first)
        curve.table = arena.doubles(2 * most)
        tabulate(&curve)
    else:
        for i in range(most):
            if survival.curve.time[i] > 0:
                curve.where[curve.dips] = log(survival.curve.time[i]) - 1e-13
                curve.dips += 1
        curve.last = curve.where[curve.dips - 1] + 1e-9
        curve.first = lesser(curve.first, curve.where[0] - 0.1)
    for i in range(curve.dips):
        curve.tree[curve.dips + i] = cost_at(&curve, curve.where[i])
    for i in range(curve.dips - 1, 0, -1):
        curve.tree[i] = lesser(curve.tree[2 * i], curve.tree[2 * i + 1])
    return curve


cdef inline Py_ssize_t dips_before(const CostCurve* curve, double log_age) noexcept nogil:
    cdef Py_ssize_t low = 0, high = curve.dips, middle
    while low < high:
        middle = (low + high) // 2
        if curve.where[middle] < log_age:
            low = middle + 1
        else:
            high = middle
    return low


cdef double least_dip(const CostCurve* curve, double low, double high) noexcept nogil:
    """The cheapest local minimum between two log ages."""
    cdef Py_ssize_t a = curve.dips + dips_before(curve, low)
    cdef Py_ssize_t b = curve.dips + dips_before(curve, high)
    cdef double least = INFINITY
    while a < b:
        if a & 1:
            least = lesser(least, curve.tree[a])
        if b & 1:
            least = lesser(least, curve.tree[b - 1])
        a, b = (a + 1) >> 1, b >> 1
    return least
