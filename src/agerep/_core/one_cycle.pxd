from agerep._core.best cimport Best
from agerep._core.survival cimport Survival


cdef int best_one_cycle(
    Survival* survival, double preventive, double failure, Best* best
) except -1 nogil
