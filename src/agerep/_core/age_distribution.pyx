"""Age replacement when the life is a distribution.

With a cycle's discounted length M and failures G, and extra = failure − preventive,

    cost rate = (preventive + extra·G)/M − discount·preventive,

which rises with the age exactly where h·M − G > preventive/extra. The left side has derivative
h′·M, so it crosses upwards at most once while the hazard h rises. Every single family has at most
one such stretch, and needs one root. Any other life gets the global search.
"""

from libc.math cimport INFINITY, exp, expm1, log, pow, sqrt

from agerep._core.batch cimport at
from agerep._core.compare cimport greater, lesser
from agerep._core.cycle cimport move, new_cycle, restricted_mean
from agerep._core.interrupt cimport tick
from agerep._core.life cimport (
    GAMMA, GOMPERTZ, LOGLOGISTIC, LOGNORMAL, WEIBULL, Lives, age_at, effort, first_failure,
    is_family,
)
from agerep._core.roots cimport ABOVE_RANGE, find_root
from agerep._core.search cimport Probe, Search, cheapest, cost_of, edge
from agerep._core.special cimport normal_hazard


cdef void pose(
    Problem* problem, const Life* life, double preventive, double failure, double discount
) noexcept nogil:
    problem.life, problem.discount = life, discount
    problem.preventive, problem.failure = preventive, failure
    problem.whole = new_cycle(life)
    move(&problem.whole, life, discount, INFINITY)


cdef double cycle_cost(const Problem* problem, const Cycle* cycle) noexcept nogil:
    cdef double planned = 0
    if cycle.age < INFINITY:
        planned = exp(-cycle.cumulative - problem.discount * cycle.age)
    return (problem.failure * cycle.failures + problem.preventive * planned) / cycle.length


cdef struct Rise:
    const Problem* problem
    double ratio
    Cycle cycle


cdef inline double hazard_elasticity(const Life* life, const Cycle* cycle) noexcept nogil:
    """d log h / d log t, for a single family."""
    cdef double x = cycle.age / life.scale, pace = cycle.age * cycle.rate
    if life.kind == WEIBULL:
        return life.shape - 1
    if life.kind == GOMPERTZ:
        return x
    if life.kind == GAMMA:
        return life.shape - 1 - x + pace if x < 1e6 * life.shape else 0
    if life.kind == LOGLOGISTIC:
        return life.shape - 1 - pace
    return pace - 1 - log(x) / (life.shape * life.shape)


cdef int rise_gap(void* context, double x, double* value, double* slope) except -1 nogil:
    cdef Rise* rise = <Rise*>context
    cdef const Life* life = rise.problem.life
    cdef double gain, level
    move(&rise.cycle, life, rise.problem.discount, life.early * exp(x))
    gain = rise.cycle.rate * rise.cycle.length
    level = gain - rise.cycle.failures
    value[0] = log(level / rise.ratio) if level > 0 else -INFINITY
    slope[0] = hazard_elasticity(life, &rise.cycle) * gain / level
    if slope[0] > 300:
        slope[0] = 0    # too steep for Newton's stopping rule
    return 0


cdef int peak_gap(void* context, double z, double* value, double* slope) except -1 nogil:
    """A lognormal hazard peaks where the normal hazard exceeds z by sigma."""
    cdef double rate = normal_hazard(z).rate
    value[0] = (<double*>context)[0] + z - rate
    slope[0] = 1 - rate * (rate - z)
    return 0


cdef double end_of_rise(const Life* life) except? -1 nogil:
    """The age up to which a single family's hazard rises."""
    cdef double sigma = life.shape, z
    if life.kind == LOGNORMAL:
        z = 1 / sigma - sigma
        if sigma > 0.02:
            find_root(peak_gap, &sigma, -sigma - 1, 1 / sigma + 1, &z)
        return life.scale * exp(sigma * z)
    if life.kind != GOMPERTZ and life.shape <= 1:
        return 0
    if life.kind == LOGLOGISTIC:
        return life.scale * pow(life.shape - 1, 1 / life.shape)
    return INFINITY


cdef inline double weibull_root(double shape, double level) noexcept nogil:
    """For a Weibull, (h·M − G)/(shape − 1) = H − b·H² + c·H³ − d·H⁴ + e·H⁵ − …, which this reverts.

    For a small level it is so near that the first step of Newton's method is also the last.
    """
    cdef double b = 0.5 / (1 + shape), c = 1 / (6 + 12 * shape)
    cdef double d = 1 / (24 + 72 * shape), e = 1 / (120 + 480 * shape)
    cdef double fifth = b * (b * (14 * b * b - 21 * c) + 6 * d) + 3 * c * c - e
    cdef double fourth = 5 * b * (b * b - c) + d
    return level * (1 + level * (b + level * (2 * b * b - c + level * (fourth + level * fifth))))


cdef double first_guess(const Life* life, double ratio, double discount) noexcept nogil:
    """log(age/early) from the start of each hazard, where h·M − G is about (shape − 1)·H."""
    cdef double level, x
    if life.kind == WEIBULL or life.kind == LOGLOGISTIC:
        level = ratio / (life.shape - 1)
        if life.kind == WEIBULL and level < 1 and discount == 0:
            return log(weibull_root(life.shape, level)) / life.shape
        x = log(level * (1 + 0.5 * level / (1 + life.shape))) / life.shape
        if discount > 0:
            x += lesser(discount * life.early * exp(x) / (1 + life.shape), 1) * 0.5
        return x
    if life.kind == LOGNORMAL:
        return -life.shape * sqrt(2 * greater(-log(ratio * life.shape * 2.5), 0.1))
    if life.kind == GAMMA:
        return lesser(log(ratio), 0) / sqrt(life.shape) * 0.5
    return lesser(log(ratio), 0) * 0.5 * lesser(1, life.scale / life.early)


cdef int best_of_family(const Problem* problem, Cycle* best) except -1 nogil:
    cdef const Life* life = problem.life
    cdef double ratio = problem.preventive / (problem.failure - problem.preventive)
    cdef double end = end_of_rise(life), x, top
    cdef Rise rise = Rise(problem, ratio, new_cycle(life))
    if end == 0:
        return 0
    if life.kind == GAMMA and problem.whole.length / life.scale - problem.whole.failures <= ratio:
        return 0    # the hazard levels off at 1/scale, too low to ever pay
    top = lesser(log(lesser(end, 1e307) / life.early), 700)
    x = first_guess(life, ratio, problem.discount)
    if find_root(rise_gap, &rise, -700, top, &x) == ABOVE_RANGE:
        return 0
    move(&rise.cycle, life, problem.discount, life.early * exp(x))
    # Where the hazard falls again, so does the cost, perhaps to below this minimum.
    if end == INFINITY or cycle_cost(problem, &rise.cycle) < cycle_cost(problem, &problem.whole):
        best[0] = rise.cycle
    return 0


cdef void probe_age(void* context, Probe* probe, double age) noexcept nogil:
    cdef const Problem* problem = <const Problem*>context
    cdef double extra = problem.failure - problem.preventive
    cdef Cycle* cycle = &probe.cycle
    move(cycle, problem.life, problem.discount, age)
    probe.rising = problem.preventive + extra * cycle.failures
    probe.falling = 1 / cycle.length
    probe.trend = extra * cycle.rate * cycle.length - probe.rising


cdef int plan_search(Search* search, const Problem* problem) except -1 nogil:
    """The search's cost is the cost rate plus discount·preventive."""
    cdef const Life* life = problem.life
    search.criterion, search.context = probe_age, <void*>problem
    search.effort = 30 * effort(life)
    search.origin = Probe(new_cycle(life), 0, problem.preventive, INFINITY, -1)
    search.corner = first_failure(life)
    # Every age costs at least preventive/age; past the last, no saving survives rounding.
    search.first = problem.preventive / (
        cycle_cost(problem, &problem.whole) + problem.discount * problem.preventive
    )
    search.first = greater(search.first, 1e-300)
    search.last = lesser(lesser(age_at(life, 36), 36 / problem.discount), 1e300)
    return 0


cdef int best_cycle(const Problem* problem, Cycle* best) except -1 nogil:
    cdef Search search
    cdef Probe found
    best[0] = problem.whole
    if problem.preventive >= problem.failure or problem.whole.length == INFINITY:
        return 0
    if is_family(problem.life):
        return best_of_family(problem, best)
    plan_search(&search, problem)
    if cheapest(
        &search,
        cycle_cost(problem, &problem.whole) + problem.discount * problem.preventive,
        &found,
    ):
        best[0] = found.cycle
    return 0


def optimal_age(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, double[:, ::1] out,
):
    """out[:, row] = age, cost rate, run-to-failure cost rate, failure probability, cycle length."""
    cdef Lives lives = Lives(encoded)
    cdef Py_ssize_t row, posed = -1
    cdef Problem problem
    cdef Cycle best
    cdef Life* life
    with nogil:
        for row in range(start, stop):
            life = lives.load(row)
            if lives.loaded != posed or at(discount, row) != problem.discount:
                posed = lives.loaded
                pose(&problem, life, 0, 0, at(discount, row))
            problem.preventive, problem.failure = at(preventive, row), at(failure, row)
            best_cycle(&problem, &best)
            out[0, row] = best.age
            out[2, row] = cycle_cost(&problem, &problem.whole)
            out[1, row] = lesser(cycle_cost(&problem, &best), out[2, row])
            out[3, row] = -expm1(-best.cumulative)
            out[4, row] = restricted_mean(life, best.age) if problem.discount else best.length
            tick(100 * effort(life))


def cost_rate(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, const double[::1] ages, double[::1] out,
):
    """out[row] = the cost rate of replacing at ages[row]."""
    cdef Lives lives = Lives(encoded)
    cdef Py_ssize_t row
    cdef Problem problem
    cdef Cycle cycle
    with nogil:
        for row in range(start, stop):
            problem.life, problem.discount = lives.load(row), at(discount, row)
            problem.preventive, problem.failure = at(preventive, row), at(failure, row)
            cycle = new_cycle(problem.life)
            if at(ages, row) > 0:
                move(&cycle, problem.life, problem.discount, at(ages, row))
            out[row] = cycle_cost(&problem, &cycle)
            tick(50 * effort(problem.life))


def near_optimal(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, const double[::1] preventive,
    const double[::1] failure, const double[::1] discount, double within, double[:, ::1] out,
):
    """out[:, row] = the ends of the stretch around the best age that costs up to `within` more."""
    cdef Lives lives = Lives(encoded)
    cdef Py_ssize_t row
    cdef Problem problem
    cdef Search search
    cdef Probe probe
    cdef Cycle best
    cdef Life* life
    cdef double limit
    with nogil:
        for row in range(start, stop):
            life = lives.load(row)
            pose(&problem, life, at(preventive, row), at(failure, row), at(discount, row))
            best_cycle(&problem, &best)
            out[0, row] = out[1, row] = INFINITY
            if problem.whole.length == INFINITY:
                continue
            limit = (1 + within) * cycle_cost(&problem, &best)
            limit += problem.discount * problem.preventive
            plan_search(&search, &problem)
            probe = search.origin
            probe_age(&problem, &probe, lesser(best.age, search.last))
            if cost_of(&probe) <= limit:
                out[0, row] = edge(&search, &probe, limit, False)
                out[1, row] = edge(&search, &probe, limit, True)
