from agerep._core.best cimport Best
from agerep._core.renewal cimport Renewal
from agerep._core.survival cimport Survival

cdef enum:
    BLOCK_NODES = 8192

cdef int best_block(
    Survival* survival, double preventive, double failure, Renewal* renewal, Best* best
) except -1 nogil
