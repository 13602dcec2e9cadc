"""When the records behind a life do not support the age computed from it."""

import math

from agerep._results import doubt
from agerep._types import Values
from agerep.lifetime._encoding import Evidence


def doubts_about(age: Values, evidence: Evidence | None) -> tuple[str, ...]:
    """The warnings for a replacement age. A life with no records behind it has none."""
    if evidence is None:
        return ()
    # A failed fit in a batch has age NaN, and is not a doubt.
    unclear = (evidence.wears_out ^ True) & (age == age)
    return (
        *evidence.doubts,
        *doubt(
            (age >= evidence.oldest) & (age < math.inf),
            "The best age lies at or beyond the oldest record, so the records cannot show that a "
            "later one, or running to failure, would cost more.",
        ),
        *doubt(
            unclear,
            "The records show no clear wear-out: their failure rate may not rise with age, and "
            "then replacing early would only add cost.",
        ),
    )
