from agerep._core.life cimport Life


# A replacement cycle that ends at failure or at `age`, discounted at rate δ.
cdef struct Cycle:
    double age
    double cumulative   # H(age)
    double rate         # h(age)
    double length       # ∫ exp(−δt)·S(t) dt from 0 to age
    double failures     # ∫ exp(−δt) dF(t) from 0 to age

cdef Cycle new_cycle(const Life* life) noexcept nogil
cdef void move(Cycle* cycle, const Life* life, double discount, double age) noexcept nogil
cdef double restricted_mean(const Life* life, double age) noexcept nogil
cdef double residual_mean(const Life* life, double age) noexcept nogil
