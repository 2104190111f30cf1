"""What a method assumes of a recording, and the doubts that arise where that does not hold."""

from typing import NamedTuple

from ecgrepro.io.limb_leads import APART

OK, DOUBTFUL, NOT_APPLICABLE, UNREADABLE = "ok", "doubtful", "not applicable", "unreadable"


class Doubt(NamedTuple):
    """A reason to distrust an answer. If it `rules_out` the method, there is no answer to give."""

    text: str
    rules_out: bool = False


def status_of(doubts: list[Doubt]) -> str:
    return NOT_APPLICABLE if any(doubt.rules_out for doubt in doubts) else DOUBTFUL if doubts else OK


def page_doubt(method: str) -> Doubt:
    """Return the doubt about a digitised page. The papers' methods compare leads instant by instant."""
    if method == "paper":
        return Doubt(f"{APART}, which the paper's method needs; try --method rule", rules_out=True)
    return Doubt(f"{APART}, so a median beat was read from each")
