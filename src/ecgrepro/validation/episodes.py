"""How well the episodes of AF are found, in Holters from which nothing was learned."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro._runtime.parallel import forked_map
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.rhythm_notes import merge_spans
from ecgrepro.settings import Values
from ecgrepro.signal.episodes import SURE, Episodes, episodes_in
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.validation.premises import annotated_rhythms, is_learned_from

_NAMES = {"ltafdb": "ltafdb, annotated beats", "nsr2db": "nsr2db, annotated beats", "mitdb": "MIT-BIH DS2, signals"}
_MATCHED = 30.0  # seconds; an annotated start or end with none of ours so near was missed


def episodes_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return a row for each database: the share of the time in AF that was found, and how far off the edges are."""

    def compared(header: Path) -> dict[str, np.ndarray]:
        holter = annotated_rhythms(header)
        assert holter
        with collected_warnings():
            return agreement(episodes_in(Entry("", str(header))), holter.bursts, holter.beats.times[[0, -1]])

    rows = []
    for database, name in _NAMES.items():
        if own := [header for header in headers if header.parts[-3] == database and not is_learned_from(header)]:
            rows.append({"tried_on": name, **summary(forked_map(compared, own))})
    return pd.DataFrame(rows)


def clinical_episodes(bursts: np.ndarray) -> np.ndarray:
    """Return the annotated AF as a clinician counts it: joined across brief gaps, and lasting 30 s or more."""
    settings = HolterSettings()
    spans = merge_spans(bursts, settings.merged_gap_seconds)
    return spans[spans[:, 1] - spans[:, 0] >= settings.least_episode_seconds]


def agreement(found: Episodes, bursts: np.ndarray, limits: np.ndarray) -> dict[str, np.ndarray]:
    """Compare one recording's episodes with its annotated AF, from the first of `limits` to the second.

    `seconds` is the time that is: cleared, falsely found, missed, found. The other arrays are errors in seconds.
    """
    cuts = np.sort(np.r_[limits, bursts.ravel(), found.spans.ravel()].clip(*limits))
    truth, ours = (np.searchsorted(spans.ravel(), cuts[:-1], "right") % 2 for spans in (bursts, found.spans))
    compared = {"seconds": np.bincount(2 * truth + ours, np.diff(cuts), 4)}
    for column, edge in enumerate(("start", "end")):
        annotated = clinical_episodes(bursts)[:, column]
        annotated = annotated[(annotated > limits[0] + 3) & (annotated < limits[1] - 3)]
        apart = np.abs(annotated[:, None] - np.r_[found.spans[:, column], np.inf])
        compared[f"{edge}_errors"] = apart.min(axis=1)
        # The other way round: how far each of our sure edges lies from any annotated one.
        sure = found.spans[found.marks[:, column] == SURE, column]
        compared[f"sure_{edge}_errors"] = np.abs(sure[:, None] - np.r_[bursts[:, column], np.inf]).min(axis=1)
    return compared


def summary(records: list[dict[str, np.ndarray]]) -> dict[str, float]:
    """Pool the agreements of some recordings. A share of nothing is NaN."""
    cleared, false, missed, found = sum(record["seconds"] for record in records) / 3600
    row = {
        "records": len(records),
        "af_hours": missed + found,
        "af_found": found / (missed + found or np.nan),
        "other_hours": cleared + false,
        "other_cleared": cleared / (cleared + false or np.nan),
    }
    for edge in ("start", "end"):
        errors, sure = (
            pd.Series(np.concatenate([record[name] for record in records]))
            for name in (f"{edge}_errors", f"sure_{edge}_errors")
        )
        row |= {
            f"{edge}s": len(errors),
            f"{edge}s_within_1_s": (errors <= 1).mean(),
            f"{edge}s_within_5_s": (errors <= 5).mean(),
            f"{edge}s_within_30_s": (errors <= _MATCHED).mean(),
            f"sure_{edge}s": len(sure),
            f"sure_{edge}s_within_1_s": (sure <= 1).mean(),
        }
    return row
