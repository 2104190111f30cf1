"""How well the episodes of AF are found, in Holters from which nothing was learned."""

from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro._runtime.parallel import forked_map
from ecgrepro.errors import collected_warnings
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.rhythm_notes import merge_spans
from ecgrepro.settings import Values
from ecgrepro.signal.episodes import PAUSE, SURE, UNSURE, Episodes, episodes_in
from ecgrepro.studies.af_termination.premises import rhythm_doubts
from ecgrepro.studies.paf_prediction.holter import Holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.premises import NOT_APPLICABLE, status_of
from ecgrepro.validation.premises import annotated_rhythms, is_learned_from

_GROUPS = {
    "ltafdb and nsr2db, annotated beats": ("ltafdb", "nsr2db"),
    "ltafdb, annotated beats": ("ltafdb",),
    "nsr2db, annotated beats": ("nsr2db",),
    "MIT-BIH DS2, signals": ("mitdb",),
}
_WITHIN, _ENDED = (1, 5, 30), (5, 15, 30)  # seconds
_LEAST_CASES = 20
_MOST_ENDS, _MINUTES_IN_AF = 6, 20  # of one recording
# What was measured, and the part of a whole for which it holds: in hours, or as counts.
Tally = dict[str, np.ndarray]


def episodes_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return a row for each database and measure, as a share of the hours or of the cases in `out_of`."""

    def tally(header: Path) -> Tally:
        holter = annotated_rhythms(header)
        assert holter
        with collected_warnings():
            found = episodes_in(Entry("", str(header)))
        return agreement(found, holter.bursts, holter.beats.times[[0, -1]]) | _early_ends(holter, found.beats)

    held_out = [header for header in headers if not is_learned_from(header)]
    every, rows = forked_map(tally, held_out), []
    for name, databases in _GROUPS.items():
        tallies = [each for header, each in zip(held_out, every, strict=True) if header.parts[-3] in databases]
        for measure in tallies[0] if tallies else ():
            part, whole = np.sum([each[measure] for each in tallies], axis=0)
            if whole > 0 if measure.startswith("hours") else whole >= _LEAST_CASES and len(databases) == 1:
                rows.append((name, measure, sum(each[measure][1] > 0 for each in tallies), whole, part / whole))
    return pd.DataFrame(rows, columns=["tried_on", "measure", "records", "out_of", "share"])


def clinical_episodes(bursts: np.ndarray) -> np.ndarray:
    """Return the annotated AF as a clinician counts it: joined across brief gaps, and lasting 30 s or more."""
    settings = HolterSettings()
    spans = merge_spans(bursts, settings.merged_gap_seconds)
    return spans[spans[:, 1] - spans[:, 0] >= settings.least_episode_seconds]


def agreement(found: Episodes, bursts: np.ndarray, limits: np.ndarray) -> Tally:
    """Compare one recording's episodes with its annotated AF, from the first of `limits` to the second."""
    cuts = np.sort(np.r_[limits, bursts.ravel(), found.spans.ravel()].clip(*limits))
    truth, ours = (np.searchsorted(spans.ravel(), cuts[:-1], "right") % 2 for spans in (bursts, found.spans))
    cleared, false, missed, hit = np.bincount(2 * truth + ours, np.diff(cuts), 4) / 3600
    tally = {
        "hours in AF, found": np.r_[hit, hit + missed],
        "hours without AF, cleared": np.r_[cleared, cleared + false],
    }
    for column, edge in enumerate(("starts", "ends")):
        annotated, edges = clinical_episodes(bursts)[:, column], found.spans[:, column]
        errors = _distances(annotated[(annotated > limits[0] + PAUSE) & (annotated < limits[1] - PAUSE)], edges)
        tally |= {f"annotated {edge}, found within {most} s": _count(errors <= most) for most in _WITHIN}
        for name, mark in (("sure", SURE), ("unsure", UNSURE)):
            errors = _distances(edges[found.marks[:, column] == mark], bursts[:, column])
            tally[f"our {name} {edge}, right within 1 s"] = _count(errors <= 1)
    return tally


def _early_ends(holter: Holter, beats: Beats) -> Tally:
    """Count the minutes that af_termination refuses: of those within AF, and of those that outlast an episode."""

    def refused(ends: np.ndarray, most: int) -> np.ndarray:
        minutes = (beats.between(end - 60, end) for end in ends[:: len(ends) // most + 1])
        return _count(np.array([status_of(rhythm_doubts(minute)) == NOT_APPLICABLE for minute in minutes]))

    starts, ends = clinical_episodes(holter.bursts).T
    ends = ends[
        (ends - starts >= 60) & holter.is_clear(ends, ends + max(_ENDED)) & (ends + max(_ENDED) < beats.seconds)
    ]
    minutes = np.arange(60, beats.seconds, 60)
    tally = {"minutes within AF, refused": refused(minutes[holter.in_af(minutes - 60, minutes)], _MINUTES_IN_AF)}
    return tally | {f"minutes that end {late} s after AF, refused": refused(ends + late, _MOST_ENDS) for late in _ENDED}


def _distances(times: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return how far each time lies from the nearest of the others."""
    return np.abs(times[:, None] - np.r_[others, np.inf]).min(axis=1)


def _count(holds: np.ndarray) -> np.ndarray:
    return np.array([holds.sum(), len(holds)])
