from enum import IntEnum

class Kind(IntEnum):
    WEIBULL = 0
    GAMMA = 1
    LOGLOGISTIC = 2
    LOGNORMAL = 3
    GOMPERTZ = 4
    TABLE = 5
    MIXTURE = 6
    COMPETING = 7
    AGED = 8
