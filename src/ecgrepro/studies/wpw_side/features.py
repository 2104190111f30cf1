"""Step 3: the 20 cross-recurrence features of each input."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ecgrepro.features.embedding import autocovariance_delay
from ecgrepro.features.engines import ENGINES
from ecgrepro.io.cohort import Entry
from ecgrepro.models.neighbours import forward_select
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.shared_selection import SharedSelection
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.rows import Rows
from ecgrepro.studies.wpw_side.beats import BEATS_READ, beat_snr_db
from ecgrepro.studies.wpw_side.segment import Segments
from ecgrepro.studies.wpw_side.settings import COLUMNS, FeatureSettings

_CUT_SECONDS = 0.005


def measure_record(segments: Segments, entry: Entry, settings: FeatureSettings) -> Rows:
    rows: Rows = [{"part": name, **recurrence_features(segments.inputs[name], settings)} for name in settings.inputs]
    gate = {"passes_literal_gate": float(segments.snr > settings.least_snr)}
    if settings.redraws:
        beats = enumerate(_other_beats(segments, entry, settings.redraws), 1)
        rows += [{"part": f"one_beat#{draw}", **recurrence_features(beat, settings)} for draw, beat in beats]
        rows.append({"part": "inverted", **recurrence_features(-segments.inputs["one_beat"], settings)})
    return [{"part": "beat", **_beat_measures(segments), **gate, **segments.delta}, *rows]


@takes_mappings
def lead_pairs(signal: np.ndarray, settings: FeatureSettings) -> list[tuple[np.ndarray, np.ndarray, dict[str, Any]]]:
    """(V1, V2) to (V5, V6), scaled, each with its embedding."""
    if settings.normalise:
        signal = (signal - signal.mean(axis=0)) / signal.std(axis=0)
    delays = [autocovariance_delay(lead) for lead in signal.T]
    pairs = []
    for (x, y), (first, second) in zip(pairwise(signal.T), pairwise(delays), strict=True):
        delay = {"first": first, "second": second, "mean": (first + second) // 2}[settings.delay_lead]
        pairs.append((x, y, {"dim": settings.dimension, "delay": delay, "norm": settings.norm}))
    return pairs


@takes_mappings
def recurrence_features(signal: np.ndarray, settings: FeatureSettings) -> dict[str, float]:
    cross_rqa, values = ENGINES[settings.engine].cross_rqa, []
    for x, y, embedding in lead_pairs(signal, settings):
        plot = cross_rqa(x, y, **embedding, rate=settings.recurrence_rate, min_line=settings.min_line)
        values += [plot.lam, plot.tt, plot.det, plot.l]
    return dict(zip(COLUMNS, values, strict=True))


def _other_beats(segments: Segments, entry: Entry, count: int) -> Iterator[np.ndarray]:
    """Yield beats that another reader might have cut: one of the best three, with each end moved a little."""
    chest, spans = segments.signal, segments.spans[: BEATS_READ if entry.beat_start is None else 1]
    # Seeded by the record's own beat, so that the order of the cohort table changes nothing.
    rng, reach = np.random.default_rng(spans[0].tolist()), round(_CUT_SECONDS * chest.fs)
    for _ in range(count):
        start, end = rng.choice(spans) + rng.integers(-reach, reach + 1, 2)
        yield chest.signal[max(start, 0) : end]


def _beat_measures(segments: Segments) -> dict[str, float]:
    """Where the chosen beat lies, and what the bedside rules read from it."""
    chest, (onset, offset) = segments.signal, segments.qrs
    qrs = chest.signal[onset:offset] - chest.signal[onset]
    balance = qrs.max(axis=0) + qrs.min(axis=0)
    start, end = segments.spans[0] / chest.fs
    return {
        "snr_db": segments.snr,
        "beat_start": start,
        "beat_end": end,
        "whole_beats": float(len(segments.spans)),
        "v1_balance_mv": float(balance[0]),
        "transition_lead": float(np.argmax(np.r_[balance, 1] > 0) + 1),
        "beat_snr_db": beat_snr_db(chest.signal, *segments.spans[0]),
    }


def compile_kernels(settings: FeatureSettings) -> None:
    """Run the later steps' kernels once on a little noise, which compiles them while a core is idle."""
    noise, groups = np.random.default_rng(0).normal(size=(20 + 4 * settings.dimension, 6)), np.arange(8)
    recurrence_features(noise, settings.changed(engine="fast"))
    SharedSelection(noise[:8], groups, fit_scaling(noise, "none")).steps(groups[None] % 2, 1, 1)
    forward_select(noise[:8], groups % 2, groups, 1, False, 1)
