"""What would give the published 81% and 64%? The rows come from the leak control and from the table of added noise."""

from collections.abc import Iterator

import pandas as pd

from ecgrepro.evaluation._departures import Departure
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.studies.fat_focus.experiment import BEAT_SPLIT, METRICS
from ecgrepro.studies.view import View

_SOUND, _SPLIT = ("none", "None: every patient tested, and held out"), "Each patient's beats on both sides"
_PROTOCOLS = {
    ("stage_1", HELD_OUT): _SOUND,
    ("stage_1", AS_PUBLISHED): ("few_patients", "A few patients drawn for testing, as in the paper"),
    (BEAT_SPLIT, AS_PUBLISHED): ("beat_split", _SPLIT),
    ("stage_2", HELD_OUT): _SOUND,
    ("stage_2", AS_PUBLISHED): ("beat_split", f"{_SPLIT}, as in the paper"),
}


def explain(view: View, _variants: dict[str, pd.DataFrame]) -> Iterator[Departure]:
    def departure(claim: str, name: str, words: str, value: float, shuffled: float) -> Departure:
        stated = view.published[claim, METRICS[claim]]
        return Departure(claim, name, words, stated, value, shuffled, metric=METRICS[claim])

    tests = {(row.claim, row.protocol): row for row in view.table("leak_control").itertuples()}
    for key, names in _PROTOCOLS.items():
        if row := tests.get(key):
            yield departure(row.claim.removesuffix("_beat_split"), *names, row.accuracy, row.shuffled_mean)
    for row in view.table("noise").itertuples():
        words = f"The same, with noise of {row.added_noise:g} times the signal"
        yield departure("stage_2", f"noise_{row.added_noise:g}", words, row.beat_split, row.beat_split_shuffled)
