from enum import IntEnum

class Status(IntEnum):
    CONVERGED = 0
    NO_FAILURES = 1
    NO_SPREAD = 2
    NO_EXPOSURE = 3
    DIVERGED = 4
