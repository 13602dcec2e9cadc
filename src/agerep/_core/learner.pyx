"""Procedures that learn the replacement age in service (Aras, sections 2 to 4).

Python sends one as (method, preventive/failure, margin, exploration, prior).
"""

from libc.math cimport INFINITY, ceil, exp, expm1, fabs, log, log1p, pow, sqrt
from libc.string cimport memmove, memset

from agerep._core.averaging cimport best_average_age, forget, new_average, observe
from agerep._core.compare cimport clearly_less, greater, just_above, lesser
from agerep._core.random cimport uniform


cdef Learner new_learner(Arena arena, tuple settings, Py_ssize_t capacity) except *:
    """With room for so many records, the pilot's included."""
    cdef Learner learner
    memset(&learner, 0, sizeof(Learner))
    learner.method, learner.ratio, learner.margin, learner.exploration = settings[:4]
    learner.events = <Event*>arena.take(2 * capacity, sizeof(Event))
    if learner.method == AUTO:
        learner.average = new_average(arena, settings[4])
    return learner


cdef void add_event(Learner* learner, double age, double ending, double leaving) noexcept nogil:
    cdef Py_ssize_t low = 0, high = learner.size, middle
    cdef Event* events = learner.events
    while low < high:
        middle = (low + high) // 2
        if just_above(events[middle].age) < age:
            low = middle + 1
        else:
            high = middle
    if low == learner.size or just_above(age) < events[low].age:
        memmove(events + low + 1, events + low, (learner.size - low) * sizeof(Event))
        events[low], learner.size = Event(age, 0, 0), learner.size + 1
    events[low].ending += ending
    events[low].leaving += leaving


cdef double best_event(const Learner* learner, bint by_ratio) noexcept nogil:
    """The cheapest age on Bather's ratio of counts, or else on the Kaplan-Meier curve."""
    cdef double alive = 1, watched = learner.units, counted = watched, area = 0, age = 0
    cdef double least = 1, least_area = 0, best = INFINITY, spent
    # Areas are shares of the oldest age, so that no product depends on the unit of time.
    cdef double per_age = 1 / greater(learner.events[learner.size - 1].age, 1e-300)
    cdef Py_ssize_t i
    cdef const Event* event
    for i in range(learner.size):
        event = learner.events + i
        area, age = area + alive * (per_age * (event.age - age)), event.age
        spent = 1 - alive + learner.ratio * alive
        if clearly_less(spent * least_area, least * area):
            least, least_area, best = spent, area, age
        if by_ratio:
            counted -= event.ending
            alive = lesser(counted / (watched - event.leaving), 1) if counted > 0 else 0
        elif event.ending:
            alive *= 1 - event.ending / watched
        watched -= event.leaving
        if alive == 0:
            break
    return best


cdef double rung(const Learner* learner, double age) noexcept nogil:
    """The greatest of Bather's b[m] = b[0]/(1 + m/50) that is not above an age."""
    cdef double top = 3 * learner.oldest
    if age == INFINITY or age == 0:
        return age
    return lesser(top / (1 + greater(ceil(50 * (top / just_above(age) - 1)), 0) / 50), age)


# Frees and Ruppert's g and its inverse.

cdef inline double age_for(const Learner* learner, double x) noexcept nogil:
    return learner.unit * (x + log1p(exp(-x)) if x > 0 else log1p(exp(x)))


cdef inline double centre_for(const Learner* learner, double age) noexcept nogil:
    age /= learner.unit
    return age + log(-expm1(-age))


cdef void approximate(Learner* learner, double first, double second, Ticket ticket) noexcept nogil:
    """Equations 6 and 7, on two lives that are inf where the unit reached its limit."""
    cdef double age = age_for(learner, ticket.centre), ratio = learner.ratio
    cdef double slope = 0, pairs = learner.results / 2
    if fabs(centre_for(learner, first) - ticket.centre) < ticket.width:
        slope = (1 - ratio) * 0.5 / ticket.width * lesser(second, age) / learner.unit
    if first >= age:
        slope -= (1 if second < age else ratio) / (1 + exp(-ticket.centre))
    learner.centre -= greater(lesser(10 / (pairs + 20) * slope, 1), -1)


cdef void pair_up(Learner* learner, double age, bint failed, Ticket ticket) noexcept nogil:
    """Only a unit that was allowed to cross its window gives an unbiased step."""
    cdef double planned = age_for(learner, ticket.centre + ticket.width)
    if not (ticket.width > 0 and (ticket.limit if failed else age) > 0.95 * planned):
        return
    age, ticket.limit = age if failed else INFINITY, planned
    if learner.waiting.limit > 0:
        # Results that come late were run under older estimates: the earlier limit suits both.
        if learner.waiting.limit < ticket.limit:
            ticket = learner.waiting
        approximate(learner, learner.waiting_age, age, ticket)
        learner.waiting.limit = 0
    else:
        learner.waiting, learner.waiting_age = ticket, age


cdef void begin(
    Learner* learner, const double* ages, const unsigned char* failed, Py_ssize_t n, uint64_t key
) noexcept nogil:
    """Start afresh from a pilot.

    If all failed, `failed` may be NULL. Otherwise it is sorted by age, failures first in a tie.
    """
    cdef Py_ssize_t i
    cdef double failures = 0, watched = n, leaving
    cdef bint own
    learner.key, learner.unit, learner.oldest, learner.waiting.limit = key, 0, 0, 0
    learner.size = learner.results = 0
    for i in range(n):
        learner.unit += ages[i]
        learner.oldest = greater(ages[i], learner.oldest)
        failures += failed[i] if failed else 1
    # Time on test per failure is the mean of a complete sample, and can be far too long otherwise.
    learner.unit = greater(lesser(learner.unit / failures, learner.oldest), 1e-300)
    learner.units, learner.stale = n, True
    if learner.method == AUTO:
        forget(&learner.average)
    for i in range(n):
        own = failed[i] if failed else True
        if learner.method == AUTO:
            observe(&learner.average, ages[i] / learner.unit, own)
        elif learner.method == BATHER:
            # A running unit takes with it its share of the earlier failures, which would have gone
            # out of sight too. The pilot's ratio of counts is then its Kaplan-Meier curve.
            leaving = 0 if own else watched / (n - i)
            watched -= leaving
            add_event(learner, ages[i], 1, leaving)
        else:
            add_event(learner, ages[i], own, 1)
    if learner.method == FREES_RUPPERT:
        learner.centre = centre_for(learner, lesser(best_event(learner, False), learner.unit))


cdef double estimate(Learner* learner) noexcept nogil:
    if learner.ratio >= 1:
        return INFINITY
    if learner.stale:
        if learner.method == AUTO:
            learner.estimate = learner.unit * best_average_age(&learner.average, learner.ratio)
        elif learner.method == FREES_RUPPERT:
            learner.estimate = age_for(learner, learner.centre)
        else:
            learner.estimate = best_event(learner, learner.method == BATHER)
    learner.stale = False
    return learner.estimate


cdef Ticket issue(Learner* learner, Py_ssize_t number) noexcept nogil:
    """The limit for the unit of this number, which counts from 0."""
    cdef double age = estimate(learner), width, share, fading = learner.results + 1
    if age == INFINITY:
        return Ticket(age, 0, 0)
    if learner.method == AUTO:
        # A cheaper age may lie far beyond, where no unit goes. So in a long campaign a few run to
        # failure: ever more of them, but an ever smaller share, and fewer if failures are dear.
        share = 5 * learner.ratio * pow(fading / (fading + 1000), 2)
        if uniform(learner.key, number) < share / sqrt(fading):
            age = INFINITY
        return Ticket(age * (1 + learner.margin + learner.exploration / sqrt(fading)), 0, 0)
    if learner.method == BATHER:
        if uniform(learner.key, number) < 1 / sqrt(number + 1):
            age = INFINITY
        return Ticket(age, 0, 0)
    if learner.method == ARAS_WHITAKER:
        return Ticket(age + learner.unit * (learner.margin + learner.exploration / fading), 0, 0)
    width = 0.7 * pow(learner.results // 2 + 1, -0.2)
    return Ticket(age_for(learner, learner.centre + width), learner.centre, width)


cdef void learn(Learner* learner, double age, bint failed, Ticket ticket) noexcept nogil:
    cdef double seen_to
    learner.results += 1
    learner.units += 1
    learner.stale = True
    if learner.method == AUTO:
        observe(&learner.average, age / learner.unit, failed)
    elif learner.method == ARAS_WHITAKER:
        add_event(learner, age, failed, 1)
    elif learner.method == BATHER:
        seen_to = rung(learner, ticket.limit if failed else age)
        add_event(learner, lesser(age, seen_to), 1, 0)
        if seen_to < INFINITY:
            add_event(learner, seen_to, 0, 1)
    else:
        pair_up(learner, age, failed, ticket)
