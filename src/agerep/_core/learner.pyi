from enum import IntEnum

class Method(IntEnum):
    AUTO = 0
    BATHER = 1
    FREES_RUPPERT = 2
    ARAS_WHITAKER = 3
