from libc.math cimport INFINITY

from agerep._core.arena cimport Arena
from agerep._core.compare cimport lesser
from agerep._core.survival cimport Survival


# The start of a cubic piece, which ends at the next node.
cdef struct Node:
    double log_age, cost, slope, per_width

# The cost rate of age replacement against log age, made quick to read and to bound.
cdef struct CostCurve:
    Survival* survival
    double preventive, failure
    double first, last      # earlier ages are far too dear, and later ones are running to failure
    double never
    double convex_from, convex_to   # a stretch around the best age; empty for a step curve
    Node* table             # NULL for a step curve
    Py_ssize_t nodes
    double per_unit         # how many equal slots there are to a unit of log age
    Py_ssize_t* slots       # the last node in an earlier slot
    Py_ssize_t dips         # the local minima
    double* where
    double* tree            # their costs in the second half, and the least of two in each parent

cdef CostCurve new_cost_curve(
    Arena arena, Survival* survival, double preventive, double failure
) except *
cdef double exact_cost(const CostCurve* curve, double log_age) noexcept nogil


cdef inline Py_ssize_t slot_of(const CostCurve* curve, double log_age) noexcept nogil:
    return <Py_ssize_t>((log_age - curve.first) * curve.per_unit)


cdef inline Node tangent_at(const CostCurve* curve, double log_age) noexcept nogil:
    """From the table, which must hold that age."""
    cdef const Node* node = curve.table + curve.slots[slot_of(curve, log_age)]
    while node[1].log_age <= log_age:
        node += 1
    cdef double past = log_age - node.log_age, x = past * node.per_width
    cdef double chord = (node[1].cost - node.cost) * node.per_width
    cdef double left = node.slope - chord, right = node[1].slope - chord
    return Node(
        log_age,
        node.cost + past * (chord + (1 - x) * (left * (1 - x) - right * x)),
        chord + left * (1 - x) * (1 - 3 * x) + right * x * (3 * x - 2),
        0,
    )


cdef inline double cost_at(const CostCurve* curve, double log_age) noexcept nogil:
    if log_age >= curve.last:
        return curve.never
    if not curve.table or log_age < curve.first:
        return exact_cost(curve, log_age)
    return tangent_at(curve, log_age).cost


cdef inline Py_ssize_t dips_before(const CostCurve* curve, double log_age) noexcept nogil:
    cdef Py_ssize_t low = 0, high = curve.dips, middle
    while low < high:
        middle = (low + high) // 2
        if curve.where[middle] < log_age:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline double least_dip(const CostCurve* curve, double low, double high) noexcept nogil:
    """The cheapest local minimum between two log ages."""
    if curve.dips == 1:
        return curve.tree[1] if low <= curve.where[0] < high else INFINITY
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
