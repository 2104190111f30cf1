"""Step 3: the features of each f-wave's Stockwell map."""

import json

import numpy as np

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.features.atrial import (
    atrial_features,
    clearest_lead,
    dominant_frequency,
    main_wave_entropy,
    peak_frequency,
)
from ecgrepro.features.engines import ENGINES
from ecgrepro.features.time_frequency import MapSummary, summarise_map
from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.settings import takes_mappings
from ecgrepro.signal.stockwell import stockwell_magnitudes
from ecgrepro.studies.af_termination.filter import filter_record
from ecgrepro.studies.af_termination.segment import Segments, find_beats
from ecgrepro.studies.af_termination.settings import COLUMNS, FS, FeatureSettings, FilterSettings
from ecgrepro.studies.rows import Rows

# The parts that are measured on a trimmed record start with this.
TRIMMED = "trimmed."


def measure_record(segments: Segments, entry: Entry, settings: FeatureSettings) -> Rows:
    rows = _methods_rows(segments.atrial, segments.beats, settings)
    rows += [_row(part, waves, settings) for part, waves in segments.redrawn.items()]
    if segments.pieces is not None:
        rows += [_row("segment", piece, settings) | {"segment": n} for n, piece in enumerate(segments.pieces, 1)]
    if settings.outside_methods:
        lead = clearest_lead(segments.atrial["best"], FS)
        measures = {"peak_frequency": dominant_frequency(lead, FS), "main_wave_entropy": main_wave_entropy(lead, FS)}
        rows.append({"part": "outside", **measures})
    if atrial := dict(segments.trimmed):
        beats = atrial.pop("beats")
        rows += [row | {"part": TRIMMED + row["part"]} for row in _methods_rows(atrial, beats, settings)]
    if segments.median_beat is not None:
        # As text, so that its hundreds of samples are not taken for features.
        rows.append({"part": "median_beat", "median_beat": json.dumps(segments.median_beat.round(4).tolist())})
    return [{"segment": 0} | row for row in rows]


def _methods_rows(atrial: dict[str, np.ndarray], beats: np.ndarray, settings: FeatureSettings) -> Rows:
    rows = [_row(name, atrial[name], settings) for name in atrial if name != "best"]
    if "best" in settings.methods:
        features = atrial_features(atrial["best"], beats, FS)
        rows.append({"part": "best", "peak_frequency": peak_frequency(atrial["best"], FS), **features})
    if "rule" in settings.methods:
        rows.append({"part": "rule", "peak_frequency": dominant_frequency(clearest_lead(atrial["best"], FS), FS)})
    if settings.endings:
        lead = clearest_lead(atrial["best"], FS)
        last_second, after_last_beat = dominant_frequency(lead[-round(FS) :], FS), (len(lead) - beats[-1]) / FS
        rows.append({"part": "ending", "last_second_hz": last_second, "after_last_beat": after_last_beat})
    return rows


@takes_mappings
def prepare(record: Record, settings: FilterSettings) -> tuple[np.ndarray, np.ndarray]:
    """The filtered leads and their beats, as `f_waves` takes them."""
    filtered = filter_record(record, Entry("", ""), settings)
    return filtered.signal.signal, find_beats(filtered)


@takes_mappings
def stockwell_map(lead: np.ndarray, settings: FeatureSettings) -> tuple[np.ndarray, np.ndarray]:
    low, high = settings.band
    return stockwell_magnitudes(lead, FS, low, high, settings.frequency_step)


def _row(part: str, atrial: np.ndarray, settings: FeatureSettings) -> dict[str, object]:
    grid = settings.band[0], settings.band[1], settings.frequency_step
    choices = settings.renyi_order, settings.entropy_m, settings.entropy_r
    summaries = [_summary(lead, grid, settings.engine, choices) for lead in atrial.T]
    values = [value for summary in summaries for value in summary.features(settings).values()]
    return {"part": part, "peak_frequency": peak_frequency(atrial, FS), **dict(zip(COLUMNS, values, strict=True))}


@once_a_run
def _summary(
    lead: np.ndarray, grid: tuple[float, float, float | None], engine: str, choices: tuple[int, int, float]
) -> MapSummary:
    """Given only the settings that it uses, so that variants which differ in others share it."""
    frequencies, magnitudes = stockwell_magnitudes(lead, FS, *grid, double=True)
    return summarise_map(frequencies, magnitudes, ENGINES[engine].sample_entropy, *choices)
