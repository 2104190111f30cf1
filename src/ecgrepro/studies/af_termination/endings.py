"""What the end of a record tells: the shortcut of where it was cut, and the comparison of a patient's two records.

A T record was cut as its episode ended, and any other at an arbitrary moment. So the time from the last beat to the end
of the file says something of the label, and nothing of the heart.
"""

import json

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import Method, Task
from ecgrepro.models.classifiers import Rule, by_sign
from ecgrepro.signal.duplicates import signature_distances
from ecgrepro.studies.af_termination.features import TRIMMED
from ecgrepro.studies.af_termination.methods.rule import Threshold
from ecgrepro.studies.rows import part_named

_EXCESS = "over_partner"
_POSITIVE = Rule(lambda table: by_sign(table[_EXCESS]), [_EXCESS])


def cut_time(rows: pd.DataFrame) -> Method:
    """Return the shortcut that calls a record T if it goes on for long after its last beat."""
    endings = _endings(rows)
    endings = endings.assign(last_beat_time=-endings["after_last_beat"])
    return Method("cut_time", endings, ["last_beat_time"], Threshold(), kind="shortcut")


def in_pairs(task: Task, rows: pd.DataFrame) -> list[Method]:
    """Return two methods that call one record of each pair T: that with the slower last second, or the later cut."""
    endings, partner_of = _endings(rows), partners(task, rows)

    def over_partner(values: pd.Series) -> pd.DataFrame:
        theirs = endings["record"].map(partner_of).map(values.set_axis(endings["record"]))
        return endings.assign(**{_EXCESS: (values - theirs).fillna(0.0)})

    return [
        Method("slower_in_pairs", over_partner(-endings["last_second_hz"]), [_EXCESS], _POSITIVE),
        Method("cut_time_in_pairs", over_partner(endings["after_last_beat"]), [_EXCESS], _POSITIVE, kind="shortcut"),
    ]


def partners(task: Task, rows: pd.DataFrame) -> dict[str, str]:
    """Return each record's partner, found from the median beats alone. The learning and test sets are paired apart."""
    found: dict[str, str] = {}
    for _, own in task.examples(part_named(rows, "median_beat")).groupby("split"):
        beats, names = [np.array(json.loads(text)) for text in own["median_beat"]], own["record"].to_numpy()
        leads = min(beat.shape[1] for beat in beats)
        for first, second in nearest_pairs(signature_distances(np.array([beat[:, :leads] for beat in beats]))):
            found |= {names[first]: names[second], names[second]: names[first]}
    return found


def nearest_pairs(distances: np.ndarray) -> list[tuple[int, int]]:
    """Return the two rows that are nearest to each other, then the nearest two of the rest, and so on."""
    first, second = np.triu_indices(len(distances), 1)
    pairs, taken = [], set[int]()
    for at in np.argsort(distances[first, second], kind="stable"):
        if taken.isdisjoint(pair := (int(first[at]), int(second[at]))):
            pairs.append(pair)
            taken.update(pair)
    return pairs


def trimmed_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the features of the trimmed records, under the names of the parts that they stand in for."""
    own = rows[rows["part"].str.startswith(TRIMMED) | (rows["part"] == "median_beat")]
    return own.assign(part=own["part"].str.removeprefix(TRIMMED))


def _endings(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the part with its two columns, which a cohort lacks if the part is switched off."""
    return part_named(rows, "ending").reindex(columns=rows.columns.union(["after_last_beat", "last_second_hz"]))
