"""One state of a semi-Markov chain under proportional hazards (Wu, chapter 3).

With f the density of entering the state alive, R(s, t) = exp(−link·(H(t) − H(s))), and the
sojourn's survival G and density g, the chance of being in the state at t is ∫ f(s)·G(t − s)·R ds,
and the density of leaving it is the same with g. That turns the paper's nested integrals into one
convolution a state. The early half is integrated in log s and the late half in log(t − s), so
densities may be infinite at 0.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log

from agerep._core.arena cimport Arena
from agerep._core.compare cimport greater, lesser
from agerep._core.interrupt cimport tick
from agerep._core.life cimport WEIBULL, Life, Lives, cumulative_hazard, effort, hazard, is_family
from agerep._core.quadrature cimport NODE, NODES, WEIGHT, roughness
from agerep._core.special cimport Hazard
from agerep._core.vector cimport log_ratios, powers

cdef enum:
    TERMS = 16


cdef struct Stay:
    const Life* baseline
    const Life* sojourn     # NULL in the last state
    double link, origin
    double given            # the sojourn's cumulative hazard at 0, which is left out
    double tolerance
    const double* series    # of s·f(s), on the panel of log s with this middle and half width
    double middle, half
    double t, reached       # the time now, and H there
    double weight           # how much an error in `inside` matters
    double inside, leaving


# A panel of log x, where x is the time of entry s, or if it is late, the time since then.
cdef struct Entries:
    double low, high
    bint late
    double x[NODES]
    double density[NODES]   # s·f(s)
    double gathered[NODES]  # H(s)

# What is the same at every t on one panel of f.
cdef struct Source:
    double first, last, gathered, height
    Entries whole


cdef inline void turn_to(Stay* stay, const double* series, double low, double high) noexcept nogil:
    stay.series, stay.half = series, (high - low) / 2
    stay.middle = low + stay.half


cdef inline void entering(const Stay* stay, const double* log_s, double* out) noexcept nogil:
    """Clenshaw's sum at all nodes together."""
    cdef double x[NODES]
    cdef double earlier[NODES]
    cdef int i, k
    for i in range(NODES):
        x[i], out[i], earlier[i] = 2 * (log_s[i] - stay.middle) / stay.half, 0, 0
    for k in range(TERMS - 1, 0, -1):
        for i in range(NODES):
            out[i], earlier[i] = stay.series[k] + x[i] * out[i] - earlier[i], out[i]
    for i in range(NODES):
        out[i] = stay.series[0] + 0.5 * x[i] * out[i] - earlier[i]


cdef inline double height(const double* series) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(TERMS):
        total += fabs(series[k])
    return total


cdef inline bint by_vector(const Life* life, const double* ages, double* out) noexcept nogil:
    """A Weibull's cumulative hazard at all nodes together, unless they are extreme.

    The ages are in order, either way. Returns whether it filled `out`.
    """
    cdef double logs[NODES]
    cdef double first = ages[0] / life.scale, last = ages[NODES - 1] / life.scale
    if life.kind != WEIBULL or not (1e-100 < first < 1e100 and 1e-100 < last < 1e100):
        return False
    log_ratios(ages, life.scale, logs, NODES)
    if life.shape * greater(fabs(logs[0]), fabs(logs[NODES - 1])) > 400:
        return False
    powers(logs, life.shape, out, NODES)
    return True


cdef void place_nodes(
    const Stay* stay, double low, double high, bint late, Entries* nodes
) noexcept nogil:
    cdef double log_s[NODES]
    cdef double ages[NODES]
    cdef int i
    nodes.low, nodes.high, nodes.late = low, high, late
    for i in range(NODES):
        log_s[i] = low + (high - low) * (1e-12 + (1 - 2e-12) * NODE[i])
        nodes.x[i] = exp(log_s[i])
        if late:
            log_s[i] = log(stay.t - nodes.x[i])
        ages[i] = stay.origin + (stay.t - nodes.x[i] if late else nodes.x[i])
    if not by_vector(stay.baseline, ages, nodes.gathered):
        for i in range(NODES):
            nodes.gathered[i] = cumulative_hazard(stay.baseline, ages[i])
    entering(stay, log_s, nodes.density)


cdef int add_panel(Stay* stay, double low, double high, bint late, int depth) except -1 nogil:
    cdef Entries nodes
    place_nodes(stay, low, high, late, &nodes)
    return add_entries(stay, &nodes, depth)


cdef int add_entries(Stay* stay, const Entries* nodes, int depth) except -1 nogil:
    cdef double inside[NODES]
    cdef double leaving[NODES]
    cdef double width = nodes.high - nodes.low, kept = 0, left = 0, error, size, x
    cdef double stayed[NODES]
    cdef double gathered[NODES]
    cdef Hazard own = Hazard(0, 0)
    cdef int i
    for i in range(NODES):
        stayed[i] = nodes.x[i] if nodes.late else stay.t - nodes.x[i]
    cdef bint together = stay.sojourn != NULL and by_vector(stay.sojourn, stayed, gathered)
    for i in range(NODES):
        x = nodes.x[i]
        if together:
            own = Hazard(gathered[i], stay.sojourn.shape * gathered[i] / stayed[i])
        elif stay.sojourn:
            own = hazard(stay.sojourn, stayed[i])
        size = stay.link * (nodes.gathered[i] - stay.reached) + stay.given - own.cumulative
        inside[i] = nodes.density[i] * exp(size) * (x / (stay.t - x) if nodes.late else 1)
        leaving[i] = inside[i] * own.rate * stay.t if inside[i] != 0 else 0
        kept += WEIGHT[i] * inside[i]
        left += WEIGHT[i] * leaving[i]
    tick(NODES * (effort(stay.baseline) + (effort(stay.sojourn) if stay.sojourn else 0)))
    error, size = stay.weight * roughness(inside) + roughness(leaving), stay.weight * kept + left
    if is_family(stay.baseline) and (not stay.sojourn or is_family(stay.sojourn)):
        error *= lesser(10 * error / fabs(size), 1)     # as for an analytic integrand
    if error * width > stay.tolerance * (1 + fabs(size) * width) and depth < 24:
        x = nodes.low + width / 2
        add_panel(stay, nodes.low, x, nodes.late, depth + 1)
        return add_panel(stay, x, nodes.high, nodes.late, depth + 1)
    stay.inside += kept * width
    stay.leaving += left * width
    return 0


cdef int add_stretch(
    Stay* stay, const Source* source, const double[::1] cuts, double brief
) except -1 nogil:
    """The entries on one panel, split where the sojourn has one of its `cuts`."""
    cdef double t = stay.t, first = source.first, last = source.last, end
    cdef Py_ssize_t k
    # With no sojourn and a gentle hazard, nothing happens quickly as s nears t.
    cdef double turn = t / 2 if stay.sojourn or stay.weight > 100 else t - brief
    while first < lesser(last, t - brief):
        end = lesser(last, turn if first < turn else t - brief)
        for k in range(cuts.shape[0]):
            if first < t - cuts[k] < end:
                end = t - cuts[k]
        if first == source.first and end == last <= turn:
            add_entries(stay, &source.whole, 0)
        elif first < turn:
            add_panel(stay, log(first), log(end), False, 0)
        else:
            add_panel(stay, log(t - end), log(t - first), True, 0)
        first = end
    return 0


def carry(
    tuple lives, object sojourn, double link, double origin, const double[::1] edges,
    const double[:, ::1] series, const double[::1] cuts, const double[::1] times, double tolerance,
    double[:, ::1] out,
):
    """out[:, k] = at times[k], the chance of being in the state, and the densities in log time of
    failing in it and of leaving it. Times count from the age `origin`.
    """
    cdef Lives baseline = Lives(lives), own = None if sojourn is None else Lives(sojourn)
    cdef Stay stay
    cdef Py_ssize_t k, j, i
    cdef double brief, rate, gone
    cdef Arena arena = Arena()
    cdef Source* sources = <Source*>arena.take(series.shape[0], sizeof(Source))
    cdef Source* source
    cdef double now[NODES]
    cdef double density[NODES]
    stay.baseline, stay.sojourn = baseline.load(0), NULL if own is None else own.load(0)
    stay.link, stay.origin, stay.tolerance = link, origin, tolerance
    stay.given = cumulative_hazard(stay.sojourn, 0) if stay.sojourn else 0
    with nogil:
        for j in range(series.shape[0]):
            source = &sources[j]
            source.first, source.last = exp(edges[j]), exp(edges[j + 1])
            source.gathered = cumulative_hazard(stay.baseline, origin + source.last)
            source.height = height(&series[j, 0])
            turn_to(&stay, &series[j, 0], edges[j], edges[j + 1])
            place_nodes(&stay, edges[j], edges[j + 1], False, &source.whole)
        for k in range(times.shape[0]):
            stay.t, stay.inside, stay.leaving = times[k], 0, 0
            stay.reached = cumulative_hazard(stay.baseline, origin + stay.t)
            rate = stay.t * link * hazard(stay.baseline, origin + stay.t).rate
            stay.weight = 1 + rate
            # Over so brief a stay, f and R hardly change.
            brief = stay.t - (stay.t - stay.t * greater(1e-7 / stay.weight, 1e-15))
            for j in range(series.shape[0] if stay.reached + rate < INFINITY else 0):
                source = &sources[j]
                if source.first >= stay.t:
                    break
                gone = link * (stay.reached - source.gathered)
                if gone > 0 and source.height * stay.weight < 1e-3 * tolerance * exp(gone):
                    continue
                turn_to(&stay, &series[j, 0], edges[j], edges[j + 1])
                add_stretch(&stay, source, cuts, brief)
                if stay.t <= source.last:
                    for i in range(NODES):
                        now[i] = log(stay.t)
                    entering(&stay, now, density)
                    gone = cumulative_hazard(stay.sojourn, brief) if stay.sojourn else 0
                    stay.inside += density[0] * exp(stay.given - gone) * brief / stay.t
                    stay.leaving -= density[0] * expm1(stay.given - gone)
            out[0, k], out[2, k] = stay.inside, stay.leaving
            out[1, k] = rate * stay.inside if stay.inside != 0 else 0
