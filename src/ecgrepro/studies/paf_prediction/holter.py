"""A Holter record's episodes of AF, and the windows around them, each through the same steps as any other record."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.beat_times import Beats, read_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.rhythm_notes import merge_spans, read_rhythm_notes
from ecgrepro.studies.paf_prediction.features import measure_record
from ecgrepro.studies.paf_prediction.filter import ANALYSED_SECONDS, filter_record
from ecgrepro.studies.paf_prediction.segment import WINDOW_SECONDS, segment_record
from ecgrepro.studies.paf_prediction.settings import FeatureSettings, HolterSettings
from ecgrepro.studies.rows import Rows

# The uses of a window: against onsets after long or short clear times, or in the slide over the whole record.
LONG, SHORT, SLIDE = "long", "short", "slide"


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
    """Read an annotation file. A long stretch before its first rhythm note counts as AF, so it gives no window.

    ltafdb's record 64 has no note for 19 hours, and is in AF meanwhile.
    """
    beats = read_beats(path)
    spans, first_note = read_rhythm_notes(path, beats.seconds)
    if first_note - beats.times[0] > settings.least_episode_seconds:
        spans = np.vstack([[beats.times[0], first_note], spans])
    bursts = merge_spans(spans, settings.merged_gap_seconds)
    return Holter(path.stem, beats, bursts, bursts[:, 1] - bursts[:, 0] >= settings.least_episode_seconds)


def holter_rows(path: Path, label: str, features: FeatureSettings, settings: HolterSettings) -> Rows:
    """A row a window, with the features of the paper and of `best` side by side, and a row for each burst of AF.

    `label` is "normal" for people without AF.
    """
    holter, entry = read_holter(path, settings), Entry("", "")
    features = features.changed(methods=["paper", "best"], minutes=[5])
    rows: Rows = [
        {"use": "episode" if is_episode else "burst", "start": start, "end": end}
        for (start, end), is_episode in zip(holter.bursts, holter.is_episode, strict=True)
    ]
    for window in _windows(holter, label, settings):
        try:
            filtered = filter_record(holter.beats.between(window["start"], window["end"]), entry, features)
            made = measure_record(segment_record(filtered, entry, features), entry, features, embedding=False)
        except InputError:  # a stretch without annotated beats
            continue
        rows.append(
            window | {k: v for row in made if row["part"] != "beats" for k, v in row.items() if isinstance(v, float)}
        )
    return [{"subject": f"{path.parts[-3]}-{holter.name}", "label": "", "early": 0.0} | row for row in rows]


def _windows(holter: Holter, label: str, settings: HolterSettings) -> Iterator[dict[str, Any]]:
    for use, length in ((LONG, 60 * settings.clear_minutes), (SHORT, 60 * settings.short_clear_minutes)):
        for end in holter.distant_ends(length, settings):
            yield {"use": use, "label": "normal" if label == "normal" else "distant", "start": end - length, "end": end}
        for onset in holter.onsets(length):
            for early in (0, *settings.early_minutes) if use == LONG else (0,):
                yield {
                    "use": use,
                    "label": "pre-onset",
                    "start": onset - length,
                    "end": onset - 60 * early,
                    "early": early,
                }
    if label != "normal":
        ends = np.arange(WINDOW_SECONDS, holter.beats.seconds, 60 * settings.alarm_step_minutes)
        ends = ends[holter.is_clear(ends - WINDOW_SECONDS, ends)]
        # A model is asked only outside AF, and about nothing before the last burst.
        clear_since = np.r_[0, holter.bursts[:, 1]][np.searchsorted(holter.bursts[:, 1], ends)]
        for start, end in zip(np.maximum(clear_since, ends - ANALYSED_SECONDS), ends, strict=True):
            yield {"use": SLIDE, "start": start, "end": end}
