"""Step 3: a vector for each beat."""

import numpy as np

from ecgrepro.io.cohort import Entry
from ecgrepro.studies.fat_focus.p_wave import polarities_of
from ecgrepro.studies.fat_focus.segment import Segments
from ecgrepro.studies.fat_focus.settings import FeatureSettings
from ecgrepro.studies.rows import Rows


def measure_record(segments: Segments, entry: Entry, settings: FeatureSettings) -> Rows:
    rows: Rows = [{"part": "polarity", "beat": 0, **polarities_of(segments.p_wave), **segments.p_shape}]
    for name, cut in segments.windows.items():
        is_magnitude = settings.join == "magnitude"
        vectors = np.linalg.norm(cut, axis=2) if is_magnitude else cut.transpose(0, 2, 1).reshape(len(cut), -1)
        columns = [f"{name}@{index}" for index in range(vectors.shape[1])]
        for number, vector in zip(segments.numbers.tolist(), vectors.tolist(), strict=True):
            rows.append({"part": name, "beat": number, **dict(zip(columns, vector, strict=True))})
    return rows
