"""The episodes of atrial fibrillation (AF) in a long recording, from its beat times.

The rhythm check judges two windows that slide over the beats. Its verdicts are smoothed into episodes, and each start
and end is then moved to the likeliest beat.
"""

import os
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro.errors import InputError, naming, warn
from ecgrepro.io.beat_times import Beats, annotation_file, read_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.long_records import open_signal_or_beats
from ecgrepro.io.read import RecordFile, Survey, wfdb_header
from ecgrepro.io.record import Record
from ecgrepro.io.rhythm_notes import merge_spans, read_rhythm_notes
from ecgrepro.signal.blocks import scan
from ecgrepro.signal.episode_edges import REACH, edge_chances, edge_clues
from ecgrepro.signal.fibrillation import LEAST_INTERVALS, af_log_odds
from ecgrepro.signal.intervals import LONGEST, SHORTEST

# What is known of a start or an end.
SURE, UNSURE, UNSEEN = "", "unsure", "not recorded"
LONGEST_GAP = 120.0  # seconds without a beat across which a rhythm is taken to go on
PAUSE = 3.0  # seconds; after a longer interval, beats may have been lost
_SHORT, _LONG, _STRIDE, _AT_ONCE = 12, 32, 4, 256  # intervals in each window and between steps; windows or edges
# In log-odds: the most that the long window says against AF, the most that a step counts, and the cost of a change.
_MOST_AGAINST, _MOST, _SWITCH = 3.0, 4.0, 4.0
_BEFORE_BEAT = 0.15  # seconds; as in annotation files, a rhythm starts just before its first beat
_NEAR, _LIKELY = 1.0, 0.8  # an edge is sure if it is this likely to lie within so many seconds


@dataclass(frozen=True)
class Episodes:
    """A recording's AF. `spans` has a row of start and end, in s, for each episode, and `marks` what is known of both.

    `judged` has a row of start and end for each stretch whose rhythm is known. `has_signal` is false for a file
    of beat times, and `is_annotated` says that the episodes are the file's own.
    """

    beats: Beats
    spans: np.ndarray
    marks: np.ndarray
    judged: np.ndarray
    has_signal: bool = False
    is_annotated: bool = False

    @property
    def af_seconds(self) -> float:
        return float(np.diff(self.spans).sum())

    @property
    def judged_seconds(self) -> float:
        return float(np.diff(self.judged).sum())

    def reviews(self) -> list[str]:
        """Return, for each episode, why its start or end needs a look. The text is empty if neither does."""
        return [
            "; ".join(f"{edge} {mark}" for edge, mark in zip(("start", "end"), marks, strict=True) if mark)
            for marks in self.marks
        ]

    def is_recorded(self, start: float, end: float) -> bool:
        """Return whether beats cover at least 90% of a stretch that lies within the recording."""
        times = self.beats.times
        gaps = np.diff(np.r_[start, times[slice(*np.searchsorted(times, [start, end]))], end])
        return bool(start >= 0 and end <= self.beats.seconds and gaps[gaps <= PAUSE].sum() >= 0.9 * (end - start))


def af_episodes(record_or_beats: Record | Beats | str | os.PathLike[str], *, review: bool = False) -> pd.DataFrame:
    """Find the episodes of atrial fibrillation. docs/holters.md gives the method and its accuracy.

    Parameters
    ----------
    record_or_beats
        A recording, its beats, or the path of a file that holds either. A file is read a block at a time.
    review
        Whether to add a column `review`, which says if a start or an end is unsure or was not recorded.

    Returns
    -------
    DataFrame
        A row for each episode, with its `start` and `end` in seconds.

    Raises
    ------
    InputError
        If there are too few beats to judge.
    """
    if isinstance(record_or_beats, Beats):
        found = find_episodes(record_or_beats)
    elif isinstance(record_or_beats, Record):
        found = find_episodes(trusted_beats(_Loaded(record_or_beats)))
    elif isinstance(record_or_beats, str | os.PathLike):
        found = episodes_in(Entry(str(record_or_beats), os.fspath(record_or_beats)))
    else:
        raise InputError(f"af_episodes takes a Record, Beats or a path, not a {type(record_or_beats).__name__}")
    table = pd.DataFrame(found.spans, columns=["start", "end"])
    return table.assign(review=found.reviews()) if review else table


def episodes_in(entry: Entry) -> Episodes:
    """Find the episodes in a file that holds a signal or beat times."""
    source = open_signal_or_beats(entry)
    beats = source if isinstance(source, Beats) else trusted_beats(source)
    with naming(entry.path):
        return replace(find_episodes(beats), has_signal=beats is not source)


def annotated_episodes(entry: Entry) -> Episodes:
    """Return the episodes that a WFDB record's own rhythm notes give. They are taken to be exact."""
    path = Path(entry.path)
    notes_file = annotation_file(path) or (wfdb_header(path) or path).with_suffix(".atr")
    source = open_signal_or_beats(entry)
    if not notes_file.is_file():
        raise InputError(f"{path}: has no rhythm annotations, since {notes_file.name} is not beside it")
    with naming(notes_file):
        notes = read_rhythm_notes(
            notes_file, source.seconds, source.fs if isinstance(source, RecordFile) else entry.rate
        )
    beats = source if isinstance(source, Beats) else _noted_beats(source, notes_file)
    first, last = beats.times[[0, -1]] if len(beats.times) else (0, beats.seconds)
    if np.isnan(notes.first):
        warn(f"{notes_file}: notes no rhythm, so it is taken to hold no AF")
    elif notes.first > first + LONGEST_GAP:
        warn(f"{notes_file}: its first rhythm note is at {notes.first:.0f} s; the time before is taken to hold no AF")
    spans = merge_spans(notes.af[notes.af[:, 1] > notes.af[:, 0]], 1e-9)
    marks = np.where(np.column_stack([spans[:, 0] <= first + PAUSE, spans[:, 1] >= last]), UNSEEN, SURE)
    judged = [spans[:, 0].min(initial=0 if first <= PAUSE else first), beats.seconds]
    return Episodes(beats, spans, marks, np.array([judged]), has_signal=beats is not source, is_annotated=True)


def _noted_beats(file: RecordFile, notes_file: Path) -> Beats:
    try:
        return Beats(read_beats(notes_file, file.fs).times, file.seconds)
    except InputError:  # the file notes rhythms alone
        return trusted_beats(file)


def trusted_beats(file: RecordFile) -> Beats:
    """Return a signal's beats, less those in stretches where no lead can be trusted."""
    found = scan(file)
    times = found.beats / file.fs
    return Beats(times[np.searchsorted(found.untrusted.ravel(), times, "right") % 2 == 0], file.seconds)


class _Loaded(RecordFile):
    """A record in memory, which is gone through in the same blocks as a file."""

    def __init__(self, record: Record) -> None:
        self.path, self.record, self.leads = Path("the record"), record, record.leads
        self.fs, self.length, self.seconds = record.fs, len(record.signal), record.seconds

    def load(self, start: int, stop: int) -> Record:
        return Record(self.record.signal[start:stop], self.fs, self.leads)

    def check(self, survey: Survey) -> None:
        survey.check(self.leads)


def find_episodes(beats: Beats) -> Episodes:
    """Find the episodes in each run of beats that no long gap breaks."""
    times = np.asarray(beats.times, float)
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) < 0).any():
        raise InputError("beat times must be one row of seconds, in rising order")
    breaks = [0, *np.flatnonzero(np.diff(times) > LONGEST_GAP) + 1, len(times)]
    runs = [times[first:last] for first, last in pairwise(breaks) if last - first > LEAST_INTERVALS]
    if not runs:
        raise InputError(f"too few beats to judge the rhythm: it takes {LEAST_INTERVALS + 1} in a row")
    # A recording's first and last moments belong to the rhythm beside them.
    judged = np.array([run[[0, -1]] for run in runs])
    judged[0, 0] *= judged[0, 0] > PAUSE
    judged[-1, 1] = beats.seconds if 0 <= beats.seconds - judged[-1, 1] <= PAUSE else judged[-1, 1]
    edges, marks = zip(*map(_edges_of_run, runs, judged), strict=True)
    return Episodes(beats, np.concatenate(edges).reshape(-1, 2), np.concatenate(marks).reshape(-1, 2), judged)


def _edges_of_run(times: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the times at which AF starts and ends, in turn, and the mark of each."""
    rr, bounds, starts_in_af = rough_rhythms(times)
    is_end = np.arange(len(bounds) - 2) % 2 != starts_in_af
    edges, marks = [limits[:1]] * starts_in_af, [np.array([UNSEEN])] * starts_in_af
    for first in range(0, len(is_end), _AT_ONCE):
        floors, rough, ceilings = sliding_window_view(bounds, 3)[first : first + _AT_ONCE].T
        places = rough[:, None] + np.arange(-REACH, REACH + 1)
        # An edge stays on its side of the way to each neighbour, so that their order holds.
        is_allowed = (2 * places > (floors + rough)[:, None]) & (2 * places < (rough + ceilings)[:, None])
        chances = edge_chances(edge_clues(rr, rough, floors, ceilings), is_end[first : first + _AT_ONCE], is_allowed)
        chosen = rough - REACH + chances.argmax(axis=1)
        is_near = np.abs(times[places.clip(0, len(rr) - 1) + 1] - times[chosen + 1, None]) <= _NEAR
        around = np.diff(times[(chosen[:, None] + np.arange(-1, 3)).clip(0, len(rr))])
        is_sure = ((chances * is_near).sum(axis=1) >= _LIKELY) & (around.max(axis=1) <= PAUSE)
        is_sure &= np.minimum(rough - floors, ceilings - rough) >= REACH  # a brief rhythm shows too little of itself
        edges.append(np.maximum(times[chosen + 1] - _BEFORE_BEAT, times[chosen]))
        marks.append(np.where(is_sure, SURE, UNSURE))
    if (starts_in_af + len(is_end)) % 2:
        edges.append(limits[1:])
        marks.append(np.array([UNSEEN]))
    return np.concatenate([np.empty(0), *edges]), np.concatenate([np.empty(0, str), *marks])


def rough_rhythms(times: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return the intervals, the places among them at which each rhythm starts and the last one ends, and whether
    the first rhythm is AF.
    """
    rr = np.diff(times).clip(SHORTEST, LONGEST).astype(np.float32)
    # The short window finds brief episodes, and the long one the patterns of premature beats.
    short, long = _sliding_odds(rr, _SHORT), _sliding_odds(rr, _LONG).clip(-_MOST_AGAINST, _MOST)
    is_af = smoothed(((short + long) / 2).clip(-_MOST, _MOST), _SWITCH)
    return rr, np.r_[0, _STRIDE * (np.flatnonzero(np.diff(is_af)) + 1), len(rr)], bool(is_af[0])


def _sliding_odds(rr: np.ndarray, width: int) -> np.ndarray:
    """Return the log-odds of AF in the window that is centred on each step."""
    windows = sliding_window_view(rr, min(width, len(rr)))
    firsts = (np.arange(0, len(rr), _STRIDE) + (_STRIDE - width) // 2).clip(0, len(windows) - 1)
    return np.concatenate([af_log_odds(windows[firsts[at : at + _AT_ONCE]]) for at in range(0, len(firsts), _AT_ONCE)])


def smoothed(gains: np.ndarray, cost: float) -> np.ndarray:
    """Return the steps whose gains have the largest sum, where each change between taking and leaving has a cost.

    This is Viterbi's algorithm for two states, of which only the difference is kept.
    """
    lead, leads = 0.0, np.empty(len(gains))
    for at, gain in enumerate(gains.tolist()):
        leads[at] = lead = max(-cost, min(lead, cost)) + gain
    # A step is settled by the next one at which a state leads by more than a change would cost.
    settling = np.where(np.abs(leads) > cost, np.arange(len(leads)), len(leads) - 1)
    return leads[np.minimum.accumulate(settling[::-1])[::-1]] > 0
