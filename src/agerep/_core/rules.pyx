"""Block replacement, minimal repair and the one-cycle criterion, over a batch."""

from agerep._core.batch cimport at
from agerep._core.best cimport Best
from agerep._core.block cimport BLOCK_NODES, best_block
from agerep._core.interrupt cimport tick
from agerep._core.minimal_repair cimport best_minimal_repair
from agerep._core.one_cycle cimport best_one_cycle
from agerep._core.renewal cimport Renewal, new_renewal
from agerep._core.survival cimport Survival, Survivals, pace


cpdef enum Rule:
    BLOCK
    MINIMAL_REPAIR
    ONE_CYCLE


def optimum(
    Py_ssize_t start, Py_ssize_t stop, tuple encoded, Rule rule, const double[::1] preventive,
    const double[::1] failure, double[:, ::1] out,
):
    """out[:, row] = the fields of Best."""
    cdef Survivals survivals = Survivals(encoded)
    cdef Renewal renewal = new_renewal(survivals.arena, BLOCK_NODES if rule == BLOCK else 0)
    cdef Survival* survival
    cdef Py_ssize_t row
    cdef Best best
    with nogil:
        for row in range(start, stop):
            survival = survivals.load(row)
            if rule == BLOCK:
                best_block(survival, at(preventive, row), at(failure, row), &renewal, &best)
            elif rule == MINIMAL_REPAIR:
                best_minimal_repair(survival, at(preventive, row), at(failure, row), &best)
            else:
                best_one_cycle(survival, at(preventive, row), at(failure, row), &best)
            out[0, row], out[1, row] = best.age, best.cost
            out[2, row], out[3, row] = best.failures, best.never
            tick(20 * pace(survival) if survival.life else 10.0 * survival.curve.size)
