"""One limit in each scale for a whole fleet (Diaz et al., equations 13 to 20).

In logarithms, unit j is replaced at the combined age min over k of (limit[k] + shift[j, k]), and
the fleet costs Σ weight[j]·C(that age). Over a box of limits each unit's age lies in a range, and
the least of C there bounds the box. Where one limit stops a unit throughout the box and C is
convex, C's tangent bounds it too. Their slopes cancel near a minimum, which ends the search.

Every kink lies where two limits differ by a constant, so a point is stationary if no subset of the
limits gains by moving together.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from agerep._core.arena cimport Arena
from agerep._core.compare cimport greater, lesser
from agerep._core.cost_curve cimport (
    CostCurve, Node, cost_at, exact_cost, least_dip, new_cost_curve, tangent_at
)
from agerep._core.heap cimport Entry, Heap, pop, push
from agerep._core.interrupt cimport tick
from agerep._core.survival cimport Survivals

cdef enum:
    MOST_SCALES = 8


cdef struct Fleet:
    const CostCurve* curve
    Py_ssize_t units, scales
    const double* shifts
    const double* weights


cdef inline double age_of(const Fleet* fleet, Py_ssize_t j, const double* limits) noexcept nogil:
    cdef double age = INFINITY
    cdef Py_ssize_t k
    for k in range(fleet.scales):
        age = lesser(age, limits[k] + fleet.shifts[j * fleet.scales + k])
    return age


cdef double total(const Fleet* fleet, const double* limits) except? -1 nogil:
    cdef double cost = 0
    cdef Py_ssize_t j
    for j in range(fleet.units):
        cost += fleet.weights[j] * cost_at(fleet.curve, age_of(fleet, j, limits))
    tick(30 * fleet.units)
    return cost


cdef double descend(const Fleet* fleet, double* limits, double step) except? -1 nogil:
    """Move subsets of the limits while that gains. Returns the cost."""
    cdef double trial[MOST_SCALES]
    cdef double cost = total(fleet, limits), other
    cdef double finest = 1e-8 if fleet.curve.table else 1e-12
    cdef Py_ssize_t k, move = 2, moves = 2 << fleet.scales, idle = 0, gains = 0
    while step > finest:
        for k in range(fleet.scales):
            trial[k] = limits[k] + (step if move & 1 else -step) * (move >> (k + 1) & 1)
        other = total(fleet, trial)
        if other < cost * (1 - 1e-15):
            memcpy(limits, trial, fleet.scales * sizeof(double))
            cost, idle, gains = other, 0, gains + 1
            if gains % 8 == 0:
                step *= 2
            if gains > 5000:
                break
            continue
        move, idle = move + 1 if move + 1 < moves else 2, idle + 1
        if idle == moves - 2:
            step, idle = step * 0.25, 0
    return cost


cdef double bound(const Fleet* fleet, double* box) except? -1 nogil:
    """A box is its lows, its highs, and the scale to split it in, which this sets."""
    cdef const CostCurve* curve = fleet.curve
    cdef double sway[MOST_SCALES]
    cdef double tilt[MOST_SCALES]
    cdef double by_ranges = 0, by_tangents = 0, early, late, first, last, least, spread
    cdef Py_ssize_t j, k, rivals, stopper = 0, n = fleet.scales, widest = 0
    cdef Node tangent
    for k in range(n):
        sway[k] = tilt[k] = 0
    for j in range(fleet.units):
        early, late = age_of(fleet, j, box), age_of(fleet, j, box + n)
        first, last = cost_at(curve, early), cost_at(curve, late)
        least = lesser(lesser(first, last), least_dip(curve, early, late))
        by_ranges += fleet.weights[j] * least
        spread = lesser(greater(first, last), 2 * least) - least + 1e-9 * least
        rivals = 0
        for k in range(n):
            if box[k] + fleet.shifts[j * n + k] < late:
                sway[k] += fleet.weights[j] * spread * (box[n + k] - box[k])
                rivals, stopper = rivals + 1, k
        if rivals == 1 and curve.convex_from <= early < late < curve.convex_to:
            tangent = tangent_at(curve, (early + late) / 2)
            by_tangents += fleet.weights[j] * tangent.cost
            tilt[stopper] += fleet.weights[j] * tangent.slope * (late - early) / 2
        else:
            by_tangents += fleet.weights[j] * least
    for k in range(n):
        by_tangents -= fabs(tilt[k])
        if sway[k] > sway[widest]:
            widest = k
    box[2 * n] = widest
    tick(80 * fleet.units)
    return greater(by_ranges, by_tangents)


cdef int explore(
    const Fleet* fleet, double* limits, double* boxes, Heap heap, Py_ssize_t budget
) except -1 nogil:
    """Split the most promising box, `budget` times at most."""
    cdef double centre[MOST_SCALES]
    cdef Py_ssize_t j, k, used, n = fleet.scales, width = 2 * n + 1
    cdef double best = total(fleet, limits), cost, shift
    cdef double* box
    cdef Entry top
    for k in range(n):
        boxes[k], boxes[n + k] = INFINITY, -INFINITY
        for j in range(fleet.units):
            shift = fleet.shifts[j * n + k]
            if shift < INFINITY:
                boxes[k] = lesser(boxes[k], fleet.curve.first - shift)
                boxes[n + k] = greater(boxes[n + k], fleet.curve.last - shift)
        if boxes[k] == INFINITY:
            boxes[k] = boxes[n + k] = 0     # no unit uses this scale
    push(&heap, bound(fleet, boxes), 0)
    for used in range(1, budget):
        top = pop(&heap)
        if top.key > best * (1 - 1e-9):
            break
        box = boxes + top.item * width
        for k in range(n):
            centre[k] = 0.5 * (box[k] + box[n + k])
        cost, k = total(fleet, centre), <Py_ssize_t>box[2 * n]
        memcpy(boxes + used * width, box, width * sizeof(double))
        box[n + k] = boxes[used * width + k] = centre[k]
        push(&heap, bound(fleet, box), top.item)
        push(&heap, bound(fleet, boxes + used * width), used)
        if cost < best * (1 - 1e-10):
            best = descend(fleet, centre, 0.02) if used > 20 * n else cost
            memcpy(limits, centre, n * sizeof(double))
    return 0


@cython.final
cdef class FleetCosts:
    """One life and one pair of costs. Each method takes shifts[unit, scale] and weights[unit]."""

    cdef Survivals survivals
    cdef CostCurve curve

    def __cinit__(self, tuple survivals, double preventive, double failure):
        self.survivals = Survivals(survivals)
        self.curve = new_cost_curve(
            self.survivals.arena, self.survivals.load(0), preventive, failure
        )

    cdef Fleet fleet(self, const double[:, ::1] shifts, const double[::1] weights) except *:
        if shifts.shape[1] > MOST_SCALES:
            raise ValueError("too many scales")
        return Fleet(&self.curve, shifts.shape[0], shifts.shape[1], &shifts[0, 0], &weights[0])

    def search(self, shifts, weights, double[::1] limits, Py_ssize_t budget):
        """Improve on `limits` by branch and bound."""
        cdef Fleet fleet = self.fleet(shifts, weights)
        cdef Arena arena = Arena()
        cdef double* boxes = arena.doubles(budget * (2 * fleet.scales + 1))
        cdef Heap heap = Heap(<Entry*>arena.take(budget + 1, sizeof(Entry)), 0)
        with nogil:
            explore(&fleet, &limits[0], boxes, heap, budget)

    def polish(self, shifts, weights, double[::1] limits, double step):
        """Move `limits` to a local minimum."""
        cdef Fleet fleet = self.fleet(shifts, weights)
        with nogil:
            descend(&fleet, &limits[0], step)

    def price(self, shifts, weights, const double[::1] limits):
        """The cost, with no table."""
        cdef Fleet fleet = self.fleet(shifts, weights)
        cdef double cost = 0
        cdef Py_ssize_t j
        with nogil:
            for j in range(fleet.units):
                cost += fleet.weights[j] * exact_cost(&self.curve, age_of(&fleet, j, &limits[0]))
                tick(1000)
        return cost
