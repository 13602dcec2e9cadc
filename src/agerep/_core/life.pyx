"""Any lifetime distribution, as a tree that kernels can evaluate.

Python sends a batch of lives as (nodes, parameters, tables, rows):

nodes       [node, (kind, number of components)], each parent before its components
parameters  [life, node, (shape, scale, weight)]; a TABLE's shape is its offset in `tables`
tables      tabulated lives, laid out as `table_hazard` describes
rows        which life each row of the batch uses
"""

cimport cython
from libc.math cimport INFINITY, exp, expm1, isnan, log, log1p, pow, sqrt, tgamma

from agerep._core.batch cimport source
from agerep._core.compare cimport greater, lesser
from agerep._core.roots cimport ABOVE_RANGE, BELOW_RANGE, find_root
from agerep._core.special cimport gamma_constant, gamma_hazard, log_ratio, normal_hazard

cdef enum:
    TERMS = 16      # Chebyshev coefficients on each panel of a table


@cython.final
cdef class Lives:
    def __cinit__(self, tuple encoded):
        self.nodes, self.parameters, self.tables, self.rows = encoded
        self.arena = Arena()
        self.tree = <Life*>self.arena.take(self.nodes.shape[0], sizeof(Life))
        self.loaded = -1
        self.link(0)

    cdef Py_ssize_t link(self, Py_ssize_t node) noexcept:
        """Join a node to its components, and return the node that follows them."""
        cdef Life* life = &self.tree[node]
        cdef Life** slot = &life.first
        cdef Py_ssize_t following = node + 1
        life.kind = <Kind>self.nodes[node, 0]
        life.first = life.next = NULL
        life.shape = -1
        for _ in range(self.nodes[node, 1]):
            slot[0] = &self.tree[following]
            following = self.link(following)
            slot = &slot[0].next
        return following

    cdef Life* load(self, Py_ssize_t row) noexcept nogil:
        cdef Py_ssize_t node, wanted = source(self.rows, row)
        cdef Life* life
        if wanted != self.loaded:
            self.loaded = wanted
            for node in range(self.nodes.shape[0] - 1, -1, -1):
                life = &self.tree[node]
                life.shape = self.parameters[wanted, node, 0]
                life.scale = self.parameters[wanted, node, 1]
                life.weight = self.parameters[wanted, node, 2]
                if life.kind == TABLE:
                    life.table = &self.tables[<Py_ssize_t>life.shape]
                prepare(life)
        return self.tree


cdef void prepare(Life* life) noexcept nogil:
    """Fill in what follows from the parameters. Components must be prepared already."""
    cdef const Life* part = life.first
    life.early = life.scale
    if life.kind == WEIBULL:
        life.constant = tgamma(1 + 1 / life.shape)
    elif life.kind == GAMMA:
        life.constant = gamma_constant(life.shape)
        life.early = life.scale * life.shape
    elif life.kind == GOMPERTZ:
        life.early = life.scale * log1p(1 / life.shape)
    elif life.kind > TABLE:
        if life.kind == AGED:
            life.constant = cumulative_hazard(part, life.shape)
        life.early = INFINITY
        while part:
            life.early = lesser(life.early, part.early)
            part = part.next
        while life.early > 1e-290 and cumulative_hazard(life, life.early) > 2:
            life.early *= 0.25
    life.early = lesser(greater(life.early, 1e-300), 1e300)


cdef double cumulative_hazard(const Life* life, double t) noexcept nogil:
    if life.kind == WEIBULL:
        return pow(t / life.scale, life.shape)
    return hazard(life, t).cumulative


cdef Hazard hazard(const Life* life, double t) noexcept nogil:
    """The hazard at any age from 0 to infinity, ends included."""
    cdef double power, x = t / life.scale, shape = life.shape
    cdef Hazard result
    if life.kind == WEIBULL or life.kind == LOGLOGISTIC:
        power = pow(x, shape)
        result.cumulative = power
        result.rate = shape * (power / x if 1e-300 < power < 1e300 else pow(x, shape - 1))
        if life.kind == LOGLOGISTIC and power < 1e300:
            result = Hazard(log1p(power), result.rate / (1 + power))
        elif life.kind == LOGLOGISTIC:
            return Hazard(shape * (log(t) - log(life.scale)), shape / t)
    elif life.kind == GAMMA:
        result = gamma_hazard(shape, x, life.constant)
    elif life.kind == LOGNORMAL:
        if t == 0 or t == INFINITY:
            return Hazard(t, 0)
        result = normal_hazard(log_ratio(t, life.scale) / shape)
        return Hazard(result.cumulative, result.rate / shape / t)
    elif life.kind == GOMPERTZ:
        result.cumulative = shape * expm1(x) if x < 700 else exp(x + log(shape))
        result.rate = result.cumulative + shape
    elif life.kind == TABLE:
        return table_hazard(life.table, t)
    elif life.kind == MIXTURE:
        return mixture_hazard(life.first, t)
    elif life.kind == AGED:
        result = hazard(life.first, life.shape + t)
        if t < 1e-6 * life.shape:   # where the difference would lose its digits
            power = hazard(life.first, life.shape + t / 2).rate
            if power < INFINITY:
                return Hazard(t * power, result.rate)
        return Hazard(greater(result.cumulative - life.constant, 0), result.rate)
    else:
        return summed_hazard(life.first, t)
    result.rate /= life.scale
    return result


cdef Hazard summed_hazard(const Life* part, double t) noexcept nogil:
    cdef Hazard own, total = Hazard(0, 0)
    while part:
        own = hazard(part, t)
        total.cumulative += part.weight * own.cumulative
        total.rate += part.weight * own.rate
        part = part.next
    return total


cdef Hazard mixture_hazard(const Life* part, double t) noexcept nogil:
    # Survival and density are kept relative to exp(−least), so that they cannot underflow.
    cdef double least = INFINITY, least_rate = INFINITY, failed = 0, alive = 0, density = 0, share
    cdef Hazard own
    while part:
        if part.weight > 0:
            own = hazard(part, t)
            failed -= part.weight * expm1(-own.cumulative)
            least_rate = lesser(least_rate, own.rate)
            if own.cumulative < least:
                share = exp(own.cumulative - least)
                alive *= share
                density = density * share if share > 0 else 0
                least = own.cumulative
            share = part.weight * exp(least - own.cumulative)
            if share > 0:
                alive += share
                density += share * own.rate
        part = part.next
    if least == INFINITY:
        return Hazard(INFINITY, least_rate)
    return Hazard(-log1p(-failed) if failed < 0.5 else least - log(alive), density / alive)


cdef inline double chebyshev(const double* terms, double x) noexcept nogil:
    cdef double b1 = 0, b2 = 0
    cdef int k
    for k in range(TERMS - 1, 0, -1):
        b1, b2 = terms[k] + 2 * x * b1 - b2, b1
    return terms[0] + x * b1 - b2


cdef double opening_rate(const double* table) noexcept nogil:
    """A table's hazard at the start of its support, if it jumps to a finite value there, else 0."""
    cdef const double* terms = table + 5 + <Py_ssize_t>table[3]
    cdef double rate = exp(chebyshev(terms, -1) - table[4])
    if abs(chebyshev(terms + TERMS, -1) - 1) > 1e-3:
        return 0
    return rate / (table[1] - table[0]) if table[1] < INFINITY else rate


cdef Hazard table_hazard(const double* table, double t) noexcept nogil:
    """A table is: start and end of the support, the cumulative hazard at the start, the number of
    panels, their edges, and for each panel two Chebyshev series.

    The variable is u = log(t − start), less log(end − t) if the end is finite. The series give the
    logarithm of the hazard accumulated since the start, and its slope in u. Before the first panel
    that logarithm goes on as a straight line. After the last, the hazard per unit of u is held,
    which is a power-law tail.
    """
    cdef double start = table[0], end = table[1], initial = table[2]
    cdef Py_ssize_t panels = <Py_ssize_t>table[3], low = 0, high = panels, middle
    cdef const double* edges = table + 4
    cdef const double* terms
    cdef double u, stretch, inside, x, cumulative, slope
    if t <= start:
        return Hazard(initial, opening_rate(table) if t == start else 0)
    if t >= end:
        return Hazard(INFINITY, INFINITY if end < INFINITY else 0)
    u, stretch = log(t - start), 1 / (t - start)
    if end < INFINITY:
        u -= log(end - t)
        stretch += 1 / (end - t)
    inside = lesser(greater(u, edges[0]), edges[panels])
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] <= inside:
            low = middle
        else:
            high = middle
    terms = edges + panels + 1 + 2 * TERMS * low
    x = 2 * (inside - edges[low]) / (edges[high] - edges[low]) - 1
    slope = greater(chebyshev(terms + TERMS, x), 0)
    cumulative = exp(chebyshev(terms, x) + slope * lesser(u - inside, 0))
    slope *= cumulative
    return Hazard(initial + cumulative + slope * greater(u - inside, 0), slope * stretch)


cdef double first_failure(const Life* life) noexcept nogil:
    """The age at which the hazard starts. It may jump there."""
    cdef const Life* part = life.first
    cdef double first = INFINITY
    if life.kind == TABLE:
        return life.table[0]
    if is_family(life):
        return 0
    if life.kind == AGED:
        return greater(first_failure(part) - life.shape, 0)
    while part:
        if part.weight > 0:
            first = lesser(first, first_failure(part))
        part = part.next
    return first


cdef double last_failure(const Life* life) noexcept nogil:
    """The age that no unit outlives."""
    cdef const Life* part = life.first
    cdef double own, last = 0 if life.kind == MIXTURE else INFINITY
    if life.kind == TABLE:
        return life.table[1]
    if life.kind == AGED:
        return last_failure(part) - life.shape
    while part:
        if part.weight > 0:
            own = last_failure(part)
            last = greater(own, last) if life.kind == MIXTURE else lesser(own, last)
        part = part.next
    return last


cdef double last_known(const Life* life) noexcept nogil:
    """The age past which some table's hazard is only an extrapolation."""
    cdef const Life* part = life.first
    cdef double last = 1e300
    if life.kind == TABLE and life.table[1] == INFINITY:
        return life.table[0] + exp(life.table[4 + <Py_ssize_t>life.table[3]])
    while part:
        last = lesser(last, last_known(part))
        part = part.next
    return last


cdef struct Level:
    const Life* life
    double cumulative


cdef int level_gap(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef Level* level = <Level*>context
    cdef double t = level.life.early * exp(x)
    cdef Hazard here = hazard(level.life, t)
    value[0] = log(here.cumulative / level.cumulative)
    if is_family(level.life) and not isnan(value[0]):
        slope[0] = t * here.rate / here.cumulative
        if slope[0] > 100:
            slope[0] = 0    # too steep for Newton's stopping rule
    return 0


cdef double age_at(const Life* life, double cumulative) except? -1 nogil:
    """The age at which the cumulative hazard reaches a level."""
    cdef Level level = Level(life, cumulative)
    cdef double x = 0, log_early
    cdef int outcome
    if life.kind == WEIBULL:
        return life.scale * pow(cumulative, 1 / life.shape)
    if life.kind == LOGLOGISTIC:
        if cumulative > 700:
            return life.scale * exp(cumulative / life.shape)
        return life.scale * pow(expm1(cumulative), 1 / life.shape)
    if life.kind == GOMPERTZ:
        return life.scale * log1p(cumulative / life.shape)
    if cumulative == 0:
        return first_failure(life)
    if cumulative == INFINITY:
        return last_failure(life)
    if life.kind == LOGNORMAL:
        x = sqrt(2 * cumulative) - 1 if cumulative > 0.5 else -sqrt(-2 * log(2 * cumulative))
        x *= life.shape
    log_early = log(life.early)
    outcome = find_root(
        level_gap, &level, greater(-708 - log_early, -708), lesser(709 - log_early, 709), &x
    )
    if outcome == BELOW_RANGE:
        return 0
    return INFINITY if outcome == ABOVE_RANGE else life.early * exp(x)
