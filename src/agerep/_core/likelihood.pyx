"""The log-likelihood of a sample with any mix of censoring, entry ages and counts.

Censored records pin down the hazard near the failures far better than the scale, so in log shape
and log scale the likelihood is a curved ridge. The chart straightens it, by using the level of the
hazard at a typical failure's age in place of one of them.
"""

from libc.math cimport INFINITY, exp, fabs, log1p
from libc.string cimport memcpy, memset

from agerep._core.interrupt cimport tick
from agerep._core.jet cimport Jet, added, flat, multiplied
from agerep._core.life cimport GAMMA, GOMPERTZ, LOGNORMAL
from agerep._core.sample cimport count_of, entry_of
from agerep._core.terms cimport Member, cumulative_term, new_member, outcome_term


cdef inline void add_block(
    Jet term, double weight, Py_ssize_t first, Py_ssize_t n, double* gradient, double* hessian
) noexcept nogil:
    """Add a term in the variables `first` and `first + 1`, to the upper triangle."""
    gradient[first] += weight * term.a
    gradient[first + 1] += weight * term.b
    hessian[first * n + first] += weight * term.aa
    hessian[first * n + first + 1] += weight * term.ab
    hessian[(first + 1) * (n + 1)] += weight * term.bb


cdef inline double add_record(
    const Model* model, Member* member, const double* x, Py_ssize_t i,
    double* gradient, double* hessian,
) noexcept nogil:
    cdef Py_ssize_t j, k, n = model.size
    cdef const double* z = model.covariates + i * (n - 2) if n > 2 else NULL
    cdef double effect = 0, count = count_of(&model.sample, i), own
    cdef bint proportional = model.form == PROPORTIONAL
    cdef Jet term, entered
    for j in range(2, n):
        effect += x[j] * z[j - 2]
    if model.form == ACCELERATED:
        member.log_scale = x[1] + effect
    term = outcome_term(member, &model.sample, i, &effect if proportional else NULL)
    if entry_of(&model.sample, i) > 0:
        entered = cumulative_term(member, model.sample.entry[i])
        term = added(term, 1, multiplied(entered, effect) if proportional else entered)
    if gradient:
        add_block(term, count, 0, n, gradient, hessian)
        if not proportional:
            term.c, term.ac, term.bc, term.cc = term.b, term.ab, term.bb, term.bb
        for j in range(2, n):
            own = count * z[j - 2]
            gradient[j] += own * term.c
            hessian[j] += own * term.ac
            hessian[n + j] += own * term.bc
            for k in range(j, n):
                hessian[j * n + k] += own * z[k - 2] * term.cc
    return count * term.value


cdef double add_blend(
    Jet first, Jet second, double log_odds, double count, double* gradient, double* hessian
) noexcept nogil:
    """count·log(exp(log_odds + first) + exp(second)), which is a mixture's term but for a part
    that cancels against the same at the entry age.
    """
    cdef double gap = log_odds + first.value - second.value, small = exp(-fabs(gap))
    cdef double share = (1 if gap > 0 else small) / (1 + small)
    cdef double rest = (small if gap > 0 else 1) / (1 + small)
    cdef double apart[5]
    cdef int j, k
    if gradient:
        if share > 0:
            add_block(first, count * share, 0, 5, gradient, hessian)
        if rest > 0:
            add_block(second, count * rest, 2, 5, gradient, hessian)
        gradient[4] += count * share
        if small > 0:
            apart[:] = [first.a, first.b, -second.a, -second.b, 1]
            for j in range(5):
                for k in range(j, 5):
                    hessian[5 * j + k] += count * share * rest * apart[j] * apart[k]
    return count * ((log_odds + first.value if gap > 0 else second.value) + log1p(small))


cdef inline Jet part_term(const Member* member, const Sample* sample, Py_ssize_t i) noexcept nogil:
    cdef Jet term = outcome_term(member, sample, i, NULL)
    return term if term.value > -INFINITY else flat(-INFINITY)


cdef inline double add_mixed_record(
    const Model* model, const Member* parts, double log_odds, Py_ssize_t i,
    double* gradient, double* hessian,
) noexcept nogil:
    cdef const Sample* sample = &model.sample
    cdef double count = count_of(sample, i), entry = entry_of(sample, i)
    return add_blend(
        part_term(parts, sample, i), part_term(parts + 1, sample, i),
        log_odds, count, gradient, hessian,
    ) + add_blend(
        added(flat(0), -1, cumulative_term(parts, entry)),
        added(flat(0), -1, cumulative_term(parts + 1, entry)),
        log_odds, -count, gradient, hessian,
    )


cdef int log_likelihood(
    const Model* model, const double* x, double* value, double* gradient, double* hessian
) except -1 nogil:
    """At x, which is not charted. The derivatives may both be NULL."""
    cdef Py_ssize_t i, j, n = model.size
    cdef Member parts[2]
    cdef double total = 0, block = 0
    parts[0] = new_member(model.kind, x[0], x[1], model.unit, gradient != NULL)
    if model.form == TWO_PARTS:
        parts[1] = new_member(model.kind, x[2], x[3], model.unit, gradient != NULL)
    if gradient:
        memset(gradient, 0, n * sizeof(double))
        memset(hessian, 0, n * n * sizeof(double))
    for i in range(model.sample.size):
        if count_of(&model.sample, i) == 0:
            continue
        if model.form == TWO_PARTS:
            block += add_mixed_record(model, parts, x[4], i, gradient, hessian)
        else:
            block += add_record(model, parts, x, i, gradient, hessian)
        if i & 255 == 255:
            total += block      # summing in blocks keeps rounding from the line search
            block = 0
        tick(100 + n * n + (3 * parts[0].shape ** 0.5 if model.kind == GAMMA else 0))
    for i in range(n if model.precision else 0):
        total -= 0.5 * model.precision[i] * x[i] * x[i]
        if gradient:
            gradient[i] -= model.precision[i] * x[i]
            hessian[i * n + i] -= model.precision[i]
    value[0] = total + block
    if gradient:
        for i in range(n):
            for j in range(i):
                hessian[i * n + j] = hessian[j * n + i]
    return 0


cdef void to_chart(Kind kind, double* x) noexcept nogil:
    if kind == GOMPERTZ:
        x[0] += exp(-x[1])
    elif kind == GAMMA:
        x[1] += x[0]
    else:
        x[1] *= exp(-x[0] if kind == LOGNORMAL else x[0])


cdef void from_chart(Kind kind, double* x) noexcept nogil:
    if kind == GOMPERTZ:
        x[0] -= exp(-x[1])
    elif kind == GAMMA:
        x[1] -= x[0]
    else:
        x[1] *= exp(x[0] if kind == LOGNORMAL else -x[0])


cdef void chart_derivatives(
    Kind kind, const double* natural, Py_ssize_t n, double* gradient, double* hessian
) noexcept nogil:
    """The chain rule. One natural variable is a function g of its own coordinate and the other."""
    cdef Py_ssize_t i, own = kind != GOMPERTZ, other = 1 - own
    cdef double by_own = 1, by_other = -1, twice_other = 0, by_both = 0, pull = gradient[own]
    cdef double sign = 1 if kind == LOGNORMAL else -1
    if kind == GOMPERTZ:
        by_other = exp(-natural[1])
        twice_other = -by_other
    elif kind != GAMMA:
        by_own, by_other = exp(sign * natural[0]), sign * natural[1]
        twice_other, by_both = natural[1], sign * by_own
    gradient[other] += by_other * pull
    gradient[own] *= by_own
    for i in range(n):
        hessian[other * n + i] += by_other * hessian[own * n + i]
        hessian[own * n + i] *= by_own
    for i in range(n):
        hessian[i * n + other] += by_other * hessian[i * n + own]
        hessian[i * n + own] *= by_own
    hessian[other * n + other] += twice_other * pull
    hessian[1] += by_both * pull
    hessian[n] += by_both * pull


cdef int mean_likelihood(
    void* context, const double* x, double* value, double* gradient, double* hessian
) except -1 nogil:
    """The objective to maximise: for each failure, and in the chart if the model is charted."""
    cdef const Model* model = <const Model*>context
    cdef Py_ssize_t i, n = model.size
    memcpy(model.natural, x, n * sizeof(double))
    if model.charted:
        from_chart(model.kind, model.natural)
    log_likelihood(model, model.natural, value, gradient, hessian)
    value[0] /= model.weight
    if gradient:
        if model.charted:
            chart_derivatives(model.kind, model.natural, n, gradient, hessian)
        for i in range(n):
            gradient[i] /= model.weight
        for i in range(n * n):
            hessian[i] /= model.weight
    return 0
