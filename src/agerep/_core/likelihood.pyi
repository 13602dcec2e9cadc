from enum import IntEnum

class Form(IntEnum):
    PLAIN = 0
    PROPORTIONAL = 1
    ACCELERATED = 2
    TWO_PARTS = 3
