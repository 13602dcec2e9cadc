"""A distribution's cost rate as cubic pieces in log age, or a step curve's as it is.

Pieces are halved until they fit, so they crowd where failures set in sharply or the hazard jumps.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log

from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick
from agerep._core.life cimport age_at, effort, hazard
from agerep._core.survival cimport area_to, hazard_before

cdef enum:
    FIRST_PIECES = 16
    MOST_NODES = 16384
    SLOTS = 1024


cdef double exact_cost(const CostCurve* curve, double log_age) noexcept nogil:
    cdef double age = exp(log_age), failed = -expm1(-hazard_before(curve.survival, age))
    cdef double spent = curve.preventive + (curve.failure - curve.preventive) * failed
    return spent / area_to(curve.survival, age)


cdef Node node_at(const CostCurve* curve, double log_age) noexcept nogil:
    cdef double age = exp(log_age), extra = curve.failure - curve.preventive
    here = hazard(curve.survival.life, age)
    cdef double alive = exp(-here.cumulative), area = area_to(curve.survival, age)
    cdef double failed = 1 - alive if here.cumulative > 1e-3 else -expm1(-here.cumulative)
    cdef double cost = (curve.preventive + extra * failed) / area
    cdef double slope = age * alive * (extra * here.rate - cost) / area
    return Node(log_age, cost, slope if fabs(slope) < INFINITY else 0, 0)


cdef int extend(CostCurve* curve, Node end, double tolerance) except -1 nogil:
    """Add nodes up to `end`, unless the table fills up."""
    if curve.nodes + 2 > MOST_NODES:
        return 0
    cdef Node start = curve.table[curve.nodes - 1]
    cdef double width = end.log_age - start.log_age
    cdef Node middle = node_at(curve, start.log_age + width / 2)
    cdef double cost = (start.cost + end.cost) / 2 + width * (start.slope - end.slope) / 8
    cdef double slope = 1.5 * (end.cost - start.cost) / width - (start.slope + end.slope) / 4
    cdef double error = fabs(middle.cost - cost) + width * fabs(middle.slope - slope) / 8
    tick(4 * effort(curve.survival.life))
    if error > tolerance * middle.cost and width > 2e-12:
        extend(curve, middle, tolerance)
        return extend(curve, end, tolerance)
    curve.table[curve.nodes], curve.table[curve.nodes + 1] = middle, end
    curve.nodes += 2
    return 0


cdef int tabulate(CostCurve* curve) except -1 nogil:
    """A piece that fits within the tolerance is kept as two halves, which fit 16 times as well."""
    cdef double tolerance = 2e-8, width = (curve.last - curve.first) / FIRST_PIECES
    cdef Py_ssize_t i, node = 0
    while True:
        curve.table[0], curve.nodes = node_at(curve, curve.first), 1
        for i in range(FIRST_PIECES - 1, -1, -1):
            extend(curve, node_at(curve, curve.last - i * width), tolerance)
        if curve.nodes + 2 <= MOST_NODES:
            break
        tolerance *= 16
    for i in range(curve.nodes - 1):
        curve.table[i].per_width = 1 / (curve.table[i + 1].log_age - curve.table[i].log_age)
    curve.per_unit = (SLOTS - 1) / (curve.last - curve.first)
    for i in range(SLOTS):
        while node + 2 < curve.nodes and slot_of(curve, curve.table[node + 1].log_age) < i:
            node += 1
        curve.slots[i] = node
    return 0


cdef void find_dips(CostCurve* curve) noexcept nogil:
    cdef const Node* node
    cdef Py_ssize_t i
    for i in range(curve.nodes - 1):
        node = &curve.table[i]
        if node.slope < 0 <= node[1].slope:
            curve.where[curve.dips] = (
                node.log_age + node.slope / (node.slope - node[1].slope) / node.per_width
            )
            curve.dips += 1


cdef inline bint is_convex(const Node* node) noexcept nogil:
    cdef double chord = 3 * (node[1].cost - node.cost) * node.per_width
    return 2 * node.slope + node[1].slope <= chord <= node.slope + 2 * node[1].slope


cdef void find_convex_stretch(CostCurve* curve) noexcept nogil:
    cdef Py_ssize_t i, low = 0, high
    for i in range(curve.nodes):
        if curve.table[i].cost < curve.table[low].cost:
            low = i
    high = low
    while low > 0 and is_convex(&curve.table[low - 1]):
        low -= 1
    while high + 1 < curve.nodes and is_convex(&curve.table[high]):
        high += 1
    curve.convex_from, curve.convex_to = curve.table[low].log_age, curve.table[high].log_age


cdef CostCurve new_cost_curve(
    Arena arena, Survival* survival, double preventive, double failure
) except *:
    """The life's mean must be finite."""
    cdef CostCurve curve
    cdef Py_ssize_t i
    curve.survival, curve.preventive, curve.failure = survival, preventive, failure
    curve.never, curve.table, curve.dips = failure / area_to(survival, INFINITY), NULL, 0
    curve.first = log(greater(0.25 * preventive / curve.never, 1e-300))
    if survival.life:
        curve.last = greater(log(lesser(age_at(survival.life, 32), 1e300)), curve.first + 1)
        curve.table, curve.slots = <Node*>arena.take(MOST_NODES, sizeof(Node)), arena.indices(SLOTS)
        with nogil:
            tabulate(&curve)
        curve.where = arena.doubles(curve.nodes)
        find_dips(&curve)
        find_convex_stretch(&curve)
    else:
        curve.convex_from, curve.convex_to = INFINITY, -INFINITY
        curve.where = arena.doubles(survival.curve.size)
        for i in range(survival.curve.size):
            if survival.curve.time[i] > 0:
                curve.where[curve.dips] = log(survival.curve.time[i]) - 1e-13
                curve.dips += 1
        curve.last = curve.where[curve.dips - 1] + 1e-9
        curve.first = lesser(curve.first, curve.where[0] - 0.1)
    curve.tree = arena.doubles(2 * curve.dips)
    for i in range(curve.dips):
        curve.tree[curve.dips + i] = cost_at(&curve, curve.where[i])
    for i in range(curve.dips - 1, 0, -1):
        curve.tree[i] = lesser(curve.tree[2 * i], curve.tree[2 * i + 1])
    return curve
