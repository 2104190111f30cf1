"""The labelled stretches of a Holter recording, which become the rows of a cohort table."""

from collections.abc import Sequence
from typing import NamedTuple


class LabelledStretch(NamedTuple):
    """`start` and `end` are seconds in the recording. `review` says why the row needs a look, if it does."""

    label: str
    start: float
    end: float
    review: str = ""


def surest(stretches: Sequence[LabelledStretch], most: int) -> list[LabelledStretch]:
    """Return at most so many, evenly spread. Those that need review are taken only if there are no others."""
    pool = [stretch for stretch in stretches if not stretch.review] or stretches
    count = min(len(pool), most)
    return [pool[(2 * at + 1) * len(pool) // (2 * count)] for at in range(count)]
