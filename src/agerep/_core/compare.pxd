# Rounding must not decide between equal costs or equal ages, or the answer would depend on the
# unit: θ·x/θ is not always x. Positive numbers within this factor of each other are equal.

cdef inline double just_above(double value) noexcept nogil:
    return value * (1 + 1e-12)


cdef inline bint clearly_less(double a, double b) noexcept nogil:
    return just_above(a) < b


# Unlike C's fmin and fmax, these compile to one instruction.

cdef inline double lesser(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double greater(double a, double b) noexcept nogil:
    return a if a > b else b
