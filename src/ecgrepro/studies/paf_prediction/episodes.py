"""Episodes of AF in a Holter record, and the windows that are cut before them and far from them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgrepro.io.beat_times import Beats, read_beats
from ecgrepro.io.formats import annotations
from ecgrepro.io.formats.wfdb_header import parse_header
from ecgrepro.studies.paf_prediction.settings import HolterSettings


@dataclass(frozen=True)
class Holter:
    """`bursts` has a row of start and end, in s, for all AF however brief; `is_episode` says which are long enough.

    The beats' own labels are never read.
    """

    name: str
    beats: Beats
    bursts: np.ndarray
    is_episode: np.ndarray

    def onsets(self, clear: float) -> np.ndarray:
        """Those that follow `clear` seconds of recording without any AF."""
        starts, ends = self.bursts.T
        return starts[self.is_episode & (starts - np.r_[self.beats.times[0], ends[:-1]][: len(starts)] >= clear)]

    def is_clear(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether each stretch is free of AF."""
        return np.searchsorted(self.bursts[:, 0], ends) == np.searchsorted(self.bursts[:, 1], starts, "right")

    def in_af(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Whether each stretch lies wholly inside one burst of AF."""
        return np.searchsorted(self.bursts[:, 0], starts, "right") > np.searchsorted(self.bursts[:, 1], ends)

    def distant_ends(self, length: float, settings: HolterSettings) -> np.ndarray:
        """The ends of windows far from any AF, evenly spread over all there are."""
        ends, margin = np.arange(length, self.beats.seconds, length), 60 * settings.distant_minutes
        # An episode may follow soon after the recording stops.
        ends = ends[self.is_clear(ends - length - margin, ends + margin) & (ends + margin <= self.beats.seconds)]
        count = min(len(ends), settings.distant_windows)
        return ends[(2 * np.arange(count) + 1) * len(ends) // (2 * count or 1)]


def read_holter(path: Path, settings: HolterSettings) -> Holter:
    """`path` is the annotation file."""
    found, beats = annotations.read(path), read_beats(path)
    rate = found.rate or parse_header(path.with_suffix(".hea")).rate or np.nan
    changes = np.flatnonzero(found.codes == annotations.RHYTHM)
    is_af = np.array([found.notes.get(at, "").startswith("(AFIB") for at in changes.tolist()], bool)
    edges = np.r_[found.samples[changes] / rate, beats.seconds]
    bursts = merge_spans(np.column_stack([edges[:-1], edges[1:]])[is_af], settings.merged_gap_seconds)
    return Holter(path.stem, beats, bursts, bursts[:, 1] - bursts[:, 0] >= settings.least_episode_seconds)


def merge_spans(spans: np.ndarray, gap: float) -> np.ndarray:
    """Rhythm notes split one episode into many."""
    if not len(spans):
        return np.empty((0, 2))
    is_apart = spans[1:, 0] - spans[:-1, 1] >= gap
    return np.column_stack([spans[np.r_[True, is_apart], 0], spans[np.r_[is_apart, True], 1]])
