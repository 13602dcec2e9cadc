"""When the records behind a life do not support the age computed from it."""

import math

import numpy as np

from agerep._results import doubt
from agerep._types import Shape, Truths, Values
from agerep.lifetime._encoding import Evidence


def is_cut_off(evidence: Evidence | None, batch: Shape) -> Truths:
    """Where a curve ends with units still running, so that running to failure looks too dear."""
    cut_off = evidence.cut_off if evidence else False
    return np.broadcast_to(cut_off, batch) if batch else cut_off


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
            age < evidence.youngest,
            "The best age is younger than any unit was while under observation, so it rests on "
            "the family's form alone.",
        ),
        *doubt(
            unclear,
            "The records show no clear wear-out: their failure rate may not rise with age, and "
            "then replacing early would only add cost.",
        ),
    )
