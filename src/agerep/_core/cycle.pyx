"""Areas under a survival curve: the expected length of a replacement cycle, and what is left."""

from libc.math cimport INFINITY, M_PI, exp, expm1, fabs, log, sin

from agerep._core.compare cimport greater, lesser
from agerep._core.life cimport (
    GAMMA, LOGLOGISTIC, LOGNORMAL, MIXTURE, WEIBULL, cumulative_hazard, hazard, is_family,
)
from agerep._core.quadrature cimport NODES, integrate
from agerep._core.special cimport (
    Hazard, gamma_fraction, gamma_hazard, gamma_constant, gamma_series, normal_cdf,
    normal_hazard,
)


cdef enum Variable:
    LINEAR          # t = anchor·x
    QUARTIC         # t = anchor·x⁴, which smooths the power of t that a hazard starts with
    LOGARITHMIC     # t = anchor·exp(x)

cdef struct Area:
    const Life* life
    double discount
    double given        # the cumulative hazard already survived
    bint of_failed      # integrate F instead of S
    Variable variable
    double anchor


cdef void area_integrand(void* context, const double* x, double* y) noexcept nogil:
    cdef Area* area = <Area*>context
    cdef double t[NODES]
    cdef double cumulative[NODES]
    cdef int i
    for i in range(NODES):
        if area.variable == LINEAR:
            y[i] = area.anchor
            t[i] = area.anchor * x[i]
        elif area.variable == QUARTIC:
            y[i] = 4 * area.anchor * x[i] * x[i] * x[i]
            t[i] = 0.25 * y[i] * x[i]
        else:
            y[i] = t[i] = area.anchor * exp(x[i])
    for i in range(NODES):
        cumulative[i] = cumulative_hazard(area.life, t[i])
    for i in range(NODES):
        if area.of_failed:
            y[i] *= -expm1(-cumulative[i]) * exp(-area.discount * t[i])
        else:
            y[i] *= exp(area.given - cumulative[i] - area.discount * t[i])


cdef double piece(Area* area, double low, double high, double negligible) noexcept nogil:
    cdef double first = 0, last = 1
    area.anchor = high
    if low == 0:
        area.variable = QUARTIC
    elif high < 2 * low:
        area.variable, first = LINEAR, low / high
    else:
        area.variable, first = LOGARITHMIC, log(low / high)
        last = 0
    return integrate(area_integrand, area, first, last, negligible, is_family(area.life))


cdef double march(Area* area, double low, double high, double known) noexcept nogil:
    """The area from low to high, in widening pieces, until what is left cannot matter.

    `known` is what the result will be added to.
    """
    cdef double end, left, decay, total = 0, growth = 8
    cdef Hazard here
    while low < high:
        if low == 0:
            end = lesser(area.life.early, 8 / area.discount)
            end = high if high < 2 * end else end
        else:
            end = lesser(lesser(high, low * growth), 1e305)
            growth = lesser(growth * growth, 1e8)
        total += piece(area, low, end, 1e-14 * (known + total))
        low = end
        if low == high:
            break
        here = Hazard(area.given, 0) if area.of_failed else hazard(area.life, low)
        left = low * exp(area.given - here.cumulative - area.discount * low)
        if left == 0:
            break
        # Were the tail a power of t from here on, this would be exactly the rest.
        decay = low * (here.rate + area.discount) - 1
        left = left / decay if decay > 1e-9 else INFINITY
        if low >= 1e305:
            return total + left if high == INFINITY else total
        if left * greater(decay, 1) < 1e-16 * (known + total):
            break
    return total


cdef inline bint has_closed_form(const Life* life) noexcept nogil:
    return life.kind == WEIBULL or life.kind == GAMMA or life.kind == LOGNORMAL


cdef double closed_form(const Life* life, double t, Hazard here) noexcept nogil:
    """The restricted mean, given the hazard at t."""
    cdef double a = life.shape, z = here.cumulative, survived = t * exp(-z) if z < 745 else 0
    cdef double w
    if life.kind == WEIBULL:
        a = 1 / life.shape
        if z < a + 12:
            return survived * gamma_series(a, z)
        if z > 745:
            return life.scale * life.constant
        return life.scale * life.constant - a * survived * gamma_fraction(a, z)
    if life.kind == GAMMA:
        if z > 1e-3:
            # P(a + 1, x) = P(a, x) − x·density/a
            w = survived * here.rate / a * life.scale if survived > 0 else 0
            return survived + a * (life.scale * -expm1(-z) - w)
        w = gamma_hazard(a + 1, t / life.scale, gamma_constant(a + 1)).cumulative
        return survived - a * life.scale * expm1(-w)
    w = log(t / life.scale) / a
    if w - a > -8:
        return survived + exp(0.5 * a * a) * life.scale * normal_cdf(w - a)
    return survived + t * exp(-0.5 * w * w) * 0.3989422804014327 / normal_hazard(a - w).rate


cdef double restricted_mean(const Life* life, double age) noexcept nogil:
    """The expected life cut off at an age, which may be infinite."""
    cdef Area area = Area(life, 0, 0, False, LINEAR, 0)
    cdef const Life* part = life.first
    cdef double total = 0
    if age == 0:
        return 0
    if has_closed_form(life):
        return closed_form(life, age, hazard(life, age))
    if life.kind == LOGLOGISTIC and age == INFINITY:
        if life.shape <= 1:
            return INFINITY
        return life.scale * (M_PI / life.shape) / sin(M_PI * lesser(1, life.shape - 1) / life.shape)
    if life.kind == MIXTURE:
        while part:
            if part.weight > 0:
                total += part.weight * restricted_mean(part, age)
            part = part.next
        return total
    return march(&area, 0, age, 0)


cdef double residual_mean(const Life* life, double age) noexcept nogil:
    """The expected further life of a unit that has reached an age."""
    cdef Hazard here = hazard(life, age)
    cdef Area area = Area(life, 0, here.cumulative, False, LINEAR, 0)
    cdef double bend, near, step = 1e-6
    if age == 0:
        return restricted_mean(life, INFINITY) * exp(here.cumulative)
    if age == INFINITY or here.rate == INFINITY:
        return 1 / here.rate
    if here.cumulative > 1e5 or (here.cumulative > 1 and age * here.rate > 1e7):
        # Differences of the cumulative hazard have lost their digits, but the rest of life is so
        # short that one term of Laplace's expansion serves.
        bend = log(hazard(life, age * (1 + step)).rate / hazard(life, age * (1 - step)).rate)
        bend = bend / (2 * step) if fabs(bend) < 1 else 0
        return 1 / (here.rate + bend / age)
    near = age + lesser(age, 4 / here.rate)
    # Rounding in the cumulative hazard is noise that no refinement can remove.
    step = piece(&area, age, near, 4e-16 * (here.cumulative + age * here.rate) * (near - age))
    return step + march(&area, near, INFINITY, step * (1 + 0.1 * here.cumulative))


cdef Cycle new_cycle(const Life* life) noexcept nogil:
    """The cycle of length 0. Some lives put mass on failing at once."""
    cdef double cumulative = 0 if is_family(life) else cumulative_hazard(life, 0)
    return Cycle(0, cumulative, 0, 0, -expm1(-cumulative))


cdef void move(Cycle* cycle, const Life* life, double discount, double age) noexcept nogil:
    """Change a cycle's limit. Only the area between the two limits is integrated."""
    cdef Hazard here = hazard(life, age)
    if discount == 0 and has_closed_form(life) and age > 0:
        cycle.length = closed_form(life, age, here)
    elif discount == 0 and (life.kind == MIXTURE or age == INFINITY):
        cycle.length = restricted_mean(life, age)
    else:
        if age < 0.5 * cycle.age or here.cumulative < 0.1 * lesser(cycle.cumulative, 1):
            cycle[0] = new_cycle(life)      # going back this far would cancel digits
        add_area(cycle, life, discount, age, here)
    if discount == 0:
        cycle.failures = -expm1(-here.cumulative)
    cycle.age, cycle.cumulative, cycle.rate = age, here.cumulative, here.rate


cdef void add_area(
    Cycle* cycle, const Life* life, double discount, double age, Hazard here
) noexcept nogil:
    """Bring length and failures up to `age`. By parts, one integral gives both."""
    # While few have failed, it is the integral of F that gives the failures without cancellation.
    cdef bint of_failed = discount > 0 and here.cumulative < 0.01
    cdef Area area = Area(life, discount, 0, of_failed, LINEAR, 0)
    cdef double width = age - cycle.age, known = 0 if of_failed else cycle.length, gained
    cdef double worth_before = exp(-discount * cycle.age), worth = exp(-discount * age)
    cdef double before = worth_before * exp(-cycle.cumulative)
    cdef double after = worth * exp(-here.cumulative)
    cdef double slope_before = -before * cycle.rate, slope = -after * here.rate
    if of_failed:
        before, slope_before = -worth_before * expm1(-cycle.cumulative), -slope_before
        after, slope = -worth * expm1(-here.cumulative), -slope

    if is_family(life) and is_short(cycle, here, discount, age):
        # Hermite's rule: the values and slopes at both ends are at hand.
        slope -= slope_before + discount * (after - before)
        gained = width * (0.5 * (before + after) - width * slope / 12)
    elif width >= 0:
        gained = march(&area, cycle.age, age, known)
    else:
        gained = -march(&area, age, cycle.age, known)

    if of_failed:
        cycle.length -= worth_before * expm1(-discount * width) / discount + gained
        cycle.failures += after - before + discount * gained
    else:
        cycle.length += gained
        cycle.failures += before - after - discount * gained


cdef inline bint is_short(
    const Cycle* cycle, Hazard here, double discount, double age
) noexcept nogil:
    """Whether nothing changes by more than a few parts in a thousand on the way to `age`."""
    cdef double width = fabs(age - cycle.age)
    return (
        width < 3e-3 * age
        and width * (here.rate + discount) < 3e-3
        and fabs(here.rate - cycle.rate) < 3e-3 * here.rate
    )
