"""Windows of a Holter record's beats, each through the same three steps as any other record."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.studies.paf_prediction.episodes import Holter, read_holter
from ecgrepro.studies.paf_prediction.features import measure_record
from ecgrepro.studies.paf_prediction.filter import ANALYSED_SECONDS, filter_record
from ecgrepro.studies.paf_prediction.segment import WINDOW_SECONDS, segment_record
from ecgrepro.studies.paf_prediction.settings import FeatureSettings, HolterSettings
from ecgrepro.studies.rows import Rows

# The uses of a window: against onsets after long or short clear times, or in the slide over the whole record.
LONG, SHORT, SLIDE = "long", "short", "slide"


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
