"""Step 2: Pan-Tompkins beats, and a window around each."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.io.record import Record
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.quality import touch, untrusted_samples
from ecgrepro.studies.fat_focus.filter import Filtered
from ecgrepro.studies.fat_focus.p_wave import POLARITY_LEADS, outline_of, p_measures, p_wave_for_rule, p_wave_of
from ecgrepro.studies.fat_focus.settings import SegmentSettings


@dataclass(frozen=True)
class Segments:
    """Each of `windows` is beats x samples x leads, and `signal` is the whole beats end to end.

    `numbers` says which of the record's beats they are. `p_wave` and `p_shape` are for the clinical comparators
    and the method best, and `p_leads` is the P wave of Kistler's rule in the eight independent leads.
    """

    signal: Record
    windows: dict[str, np.ndarray]
    numbers: np.ndarray
    p_wave: np.ndarray | None = None
    p_shape: dict[str, float] = field(default_factory=dict)
    p_leads: np.ndarray | None = None


def segment_record(filtered: Filtered, entry: Entry, settings: SegmentSettings) -> Segments:
    raw = filtered.raw
    offsets = {name: np.round(times * raw.fs).astype(int) for name, times in settings.window_times().items()}
    beats = detect_beats(raw.signal, raw.fs, detector=settings.detector)
    every = np.concatenate(list(offsets.values()))
    beats = beats[(beats + every.min() >= 0) & (beats + every.max() < len(raw.signal))]
    beats = beats[~np.isnan(raw.select(settings.leads).signal[beats[:, None] + every]).any(axis=(1, 2))]
    beats = beats[~touch(untrusted_samples(raw, settings), beats + every.min(), beats + every.max())]
    if len(beats) < 2:
        raise InputError(f"only {len(beats)} whole beats were found")
    count = min(len(beats), settings.beats_a_record or len(beats))
    chosen = np.arange(count) * len(beats) // count
    signal = filtered.signal.select(settings.leads).signal
    windows = {name: signal[beats[chosen, None] + offset] for name, offset in offsets.items()}
    joined = Record(np.vstack(list(windows["beat"])), settings.rate, settings.leads)
    wave = p_wave_of(filtered, entry)
    p_wave = None if wave is None else wave.signal[:, [INDEPENDENT.index(lead) for lead in POLARITY_LEADS]]
    for_rule = None
    with suppress(InputError):  # the rule then gives no answer, and the other methods go on
        for_rule = once_a_run(p_wave_for_rule)(raw, entry)
    measures = p_measures(for_rule, raw.fs)
    # The stored models of the method best read `p_ms` from their own wave.
    lengths = {"p_ms": p_measures(wave, raw.fs)["p_ms"], "rule_p_ms": measures["p_ms"]}
    shape = measures | lengths | outline_of(wave)
    return Segments(joined, windows, chosen + 1, p_wave, shape, None if for_rule is None else for_rule.signal)
