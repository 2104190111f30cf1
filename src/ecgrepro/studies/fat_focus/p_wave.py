"""The median P wave, what Kistler's algorithm (2006) reads from it, and a simplified rule on its polarity."""

from typing import NamedTuple

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.delineation import LONGEST_PR, delineate
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.measurement import (
    ABSENT,
    FIBRILLATION,
    FLUTTER,
    MEASURED_SECONDS,
    ON_T_WAVE,
    RATE,
    UNSTEADY,
    Measurement,
    measure_ecg,
)
from ecgrepro.signal.paper_ecgs import is_page
from ecgrepro.signal.quality import touch
from ecgrepro.signal.templates import beat_windows
from ecgrepro.studies.fat_focus.filter import ANALYSED_SECONDS, Filtered

AFTER_PAUSE, SUBTRACTED = "after a pause", "T wave subtracted"
_LONGEST_CYCLE = 0.6  # s; a rhythm under 100 a minute is no tachycardia
_STEADY, _PAUSE = 0.12, 1.4  # as shares of the usual interval
_LEAST_MV, _EDGE = 0.05, 0.12  # a wave's size, and the share of that at which it ends
_SHORTEST, _LONGEST = 0.05, 0.2  # s, of a P wave
ISOELECTRIC = 0.01  # mV
POLARITY_LEADS = ("I", "II", "V1")
MEASURES = (
    *("v1_peak_mv", "v1_peak_ms", "v1_trough_mv", "v1_trough_ms", "v1_opening_mv"),
    *("v2_to_v4_mv", "inferior_mv", "avl_mv", "notch_mv", "p_size_mv", "p_ms", "p_found", "t_to_p_ms"),
)
_USUAL_P = (-0.17, -0.05)  # s from the QRS onset, where the T wave hides the P
P_SOURCES = ("median of the beats", AFTER_PAUSE, SUBTRACTED, "marked")
WHY_NO_P = ("", FLUTTER, FIBRILLATION, ABSENT, UNSTEADY, ON_T_WAVE)
# The outline of the wave in each lead, for the method best: its mean height in each quarter.
OUTLINE = tuple(f"p_{lead}_{quarter}" for lead in INDEPENDENT for quarter in range(1, 5))


class PWave(NamedTuple):
    """`signal` is samples x leads. `found` is the share of beats with a P wave, and `t_to_p` the gap before it in s.

    `source` says in words where the wave was taken from. If `why_no_p` gives a reason, the stretch is no P wave.
    """

    signal: np.ndarray
    found: float
    t_to_p: float
    source: str = P_SOURCES[0]
    why_no_p: str = ""


def p_wave_for_rule(record: Record, entry: Entry) -> PWave | None:
    """Return the P wave that the user marked, or else the one that `measure_ecg` finds; None if it finds no beat."""
    if (entry.p_start, entry.p_end) != (None, None):
        if is_page(record):
            raise InputError("a P wave cannot be marked on leads that are not simultaneous")
        analysed = Record(record.signal[: round(ANALYSED_SECONDS * record.fs)], record.fs, record.leads)
        return _marked(resample(analysed.surface(), RATE), entry)
    measured = measure_ecg(record)
    if np.isnan(measured.qrs_ms):
        return None
    if measured.why_no_p not in (FLUTTER, FIBRILLATION) and 60 / measured.rate < _PAUSE * _LONGEST_CYCLE:
        if found := _at_pause(measured):
            return found
        may_pause_later = record.seconds > MEASURED_SECONDS and not measured.beats["t_to_p"].dropna().median() > 0
        if may_pause_later and (found := _at_pause(measure_ecg(record, seconds=ANALYSED_SECONDS))):
            return found
    beat, bounds, beats = measured.median.beat.select(INDEPENDENT), measured.median.bounds, measured.beats
    usual_place = bounds["qrs_onset"] + np.multiply(_USUAL_P, RATE)
    onset, offset = usual_place if measured.why_no_p else bounds[["p_onset", "p_offset"]]
    start, stop = _p_span(onset, offset, bounds["qrs_onset"])
    if np.isnan(beat.signal[start:stop]).any():
        return None
    # The QRS is cut off first, or the filter would spread it over the P wave.
    signal = bandpass(beat.signal[: max(stop, int(bounds["qrs_onset"]))], RATE, None, 40.0)[start:stop]
    why_no_p = measured.why_no_p or ABSENT * bool(bounds["p_onset"] < 0)
    return PWave(signal, beats["p_onset"].notna().mean(), beats["t_to_p"].dropna().median() / RATE, why_no_p=why_no_p)


def _at_pause(measured: Measurement) -> PWave | None:
    record, bounds = measured.strip.record.select(INDEPENDENT), measured.median.bounds
    # A beat that was left out as untrusted would pass for a pause.
    if np.isnan(record.signal).any() or measured.strip.waves["interval"].iloc[1:].isna().any():
        return None
    found = p_wave_at_pause(
        record, measured.strip.waves["r_peak"].to_numpy(int), bounds["r_peak"] - bounds["qrs_onset"]
    )
    return PWave(found[0], 1.0, np.nan, found[1]) if found else None


def _p_span(onset: float, offset: float, qrs_onset: float) -> tuple[int, int]:
    """A P wave that turns sharply can be marked as ending at the turn, so it is given 100 ms if there is room."""
    start = max(0, round(onset))
    return start, round(max(offset, min(start + 0.1 * RATE, qrs_onset), start + 4))


def find_p_wave(record: Record, leads: tuple[str, ...] = INDEPENDENT, raw: Record | None = None) -> PWave | None:
    """Return the median P wave, or None if no beat is found. Stored models learned from it, so it must not change.

    `raw` is the record before filtering. With it, a pause in a tachycardia is used, and beats with a gap are not.
    """
    waves = delineate(record)
    if raw is not None and not np.isnan(raw.signal).any():
        onset = (waves["r_peak"] - waves["qrs_onset"]).median()
        if onset > 0 and (found := p_wave_at_pause(raw.select(leads), waves["r_peak"].to_numpy(int), onset)):
            return PWave(found[0], 1.0, np.nan, found[1])
    waves = waves.assign(gap=waves["p_onset"] - waves["t_offset"].shift()).dropna(subset="qrs_onset")
    if raw is not None:
        onsets, has_gap = waves["qrs_onset"].to_numpy(int), np.isnan(raw.select(leads).signal).any(axis=1)
        waves = waves[~touch(has_gap, onsets - round(LONGEST_PR * record.fs), onsets)]
    if not len(waves):
        return None
    bounds = waves[["p_onset", "p_offset"]].sub(waves["qrs_onset"], axis=0).median().to_numpy()
    start, stop = np.where(np.isnan(bounds), np.multiply(_USUAL_P, record.fs), bounds).round().astype(int)
    # A P wave that turns sharply can be marked as ending at the turn.
    stop = max(stop, min(start + round(0.1 * record.fs), 0), start + 4)
    onsets = waves["qrs_onset"].to_numpy().astype(int)
    signal = np.median(beat_windows(record.select(leads).signal, onsets, -start, stop), axis=0)
    gaps = waves["gap"].dropna()
    return PWave(signal, waves["p_onset"].notna().mean(), gaps.median() / record.fs if len(gaps) else np.nan)


def p_wave_of(filtered: Filtered, entry: Entry) -> PWave | None:
    """Return the P wave that the method best reads: the one that the user marked, or else that of `find_p_wave`."""
    if (entry.p_start, entry.p_end) == (None, None):
        return find_p_wave(filtered.signal, raw=filtered.raw)
    return _marked(filtered.raw, entry)


def _marked(record: Record, entry: Entry) -> PWave:
    raw = record.select(INDEPENDENT)
    part = slice(*(round(time * raw.fs) for time in entry.marked_p(raw.seconds)))
    if np.isnan(raw.signal[part]).any():
        raise InputError("a lead has no samples in the P wave that p_start and p_end give")
    return PWave(bandpass(raw.signal, raw.fs, None, 40.0)[part], 1.0, np.nan, P_SOURCES[-1])


def levelled(wave: np.ndarray) -> np.ndarray:
    return wave - np.linspace(wave[0], wave[-1], len(wave))


def outline_of(wave: PWave | None) -> dict[str, float]:
    """Return the wave's shape, apart from its size."""
    if wave is None:
        return dict.fromkeys(OUTLINE, 0.0)
    heights = np.array([part.mean(axis=0) for part in np.array_split(levelled(wave.signal), 4)]).T.ravel()
    return dict(zip(OUTLINE, (heights / (np.linalg.norm(heights) + 1e-9)).tolist(), strict=True))


def p_measures(wave: PWave | None, fs: float) -> dict[str, float]:
    """Heights are from the line between the wave's ends.

    A group of leads gets the mean height of one: the middle one of V2 to V4, and the highest of the inferior leads.
    """
    if wave is None:
        return dict.fromkeys((*MEASURES, "p_source", "why_no_p"), 0.0)
    level = levelled(wave.signal)
    leads = dict(zip(INDEPENDENT, level.T, strict=True))
    leads |= {name: level[:, :2] @ weights for name, weights in FROM_I_AND_II.items()}
    v1, milliseconds = leads["V1"], 1000 / fs
    values = (
        *(v1.max(), v1.argmax() * milliseconds, v1.min(), v1.argmin() * milliseconds),
        v1[: max(1, len(v1) // 3)].max(),
        np.median([leads[name].mean() for name in ("V2", "V3", "V4")]),
        max(leads[name].mean() for name in ("II", "III", "aVF")),
        leads["aVL"].mean(),
        max(_notch(leads["II"]), _notch(v1)),
        np.abs(level).max(),
        len(v1) * milliseconds,
        wave.found,
        1000 * wave.t_to_p,
    )
    codes = {"p_source": P_SOURCES.index(wave.source), "why_no_p": WHY_NO_P.index(wave.why_no_p)}
    return {name: float(value) for name, value in (*zip(MEASURES, values, strict=True), *codes.items())}


def _notch(lead: np.ndarray) -> float:
    """The depth of the deepest dip between two humps of the wave's main direction."""
    upright = np.maximum(lead * np.sign(lead.mean()), 0)
    rims = np.minimum(np.maximum.accumulate(upright), np.maximum.accumulate(upright[::-1])[::-1])
    return float((rims - upright).max())


# Finding a tachycardia's P wave at a pause, when it lies on the T wave in every ordinary beat. If the pause comes from
# a P wave that was not conducted, the next P wave stands clear. If the tachycardia has stopped, its last T wave has no
# P wave on it, and subtracting that from an ordinary beat leaves the P wave.


def p_wave_at_pause(record: Record, peaks: np.ndarray, onset: float) -> tuple[np.ndarray, str] | None:
    """Return the P wave as samples x leads, and how it was found; or None if no pause shows it.

    `peaks` are the beats' samples, and `onset` is how many samples before them the QRS starts.
    """
    intervals = np.diff(peaks)
    if len(intervals) < 5 or (cycle := float(np.median(intervals))) > _LONGEST_CYCLE * record.fs:
        return None
    ratio = intervals / cycle
    is_steady = np.abs(ratio - 1) < _STEADY
    is_pause = (ratio > _PAUSE) & np.r_[False, is_steady[:-1]]
    if not is_pause.any() or is_steady.mean() < 0.5:
        return None
    signal, fs = bandpass(record.signal, record.fs, None, 30.0), record.fs

    def typical(beats: np.ndarray, start: float, stop: float) -> np.ndarray:
        """Return the median stretch between two distances from these beats, without the line between its ends."""
        windows = beat_windows(signal, beats, -round(start), round(stop))
        return np.median(windows - np.linspace(windows[:, 0], windows[:, -1], windows.shape[1], axis=1), axis=0)

    goes_on = is_pause & np.r_[is_steady[1:], False]
    # A P wave that is blocked leaves the atria in step. Any other pause may end in a sinus beat.
    is_blocked = goes_on & (np.abs(ratio - ratio.round()) < 0.08)
    if not is_blocked.any():
        span = 0.08 * fs, cycle - onset
        difference = typical(peaks[:-1][is_steady], *span) - typical(peaks[:-1][is_pause], *span)
        # If the P wave has only moved, as in Wenckebach block, it leaves a wave and its negative, which cancel.
        is_one_wave = np.linalg.norm(difference.sum(axis=0)) > 0.5 * np.linalg.norm(difference, axis=1).sum()
        if is_one_wave and (wave := _largest_wave(difference, fs)) is not None:
            return wave, SUBTRACTED
        is_blocked = goes_on & (ratio < 2)
    if not is_blocked.any():
        return None
    clear = min(0.3 * fs, intervals[is_blocked].min() - cycle)
    wave = _largest_wave(typical(peaks[1:][is_blocked], -onset - clear, -onset), fs)
    return None if wave is None else (wave, AFTER_PAUSE)


def _largest_wave(stretch: np.ndarray, fs: float) -> np.ndarray | None:
    """Return the part of a stretch around its largest deflection, if that has the size and length of a P wave."""
    size = np.linalg.norm(stretch, axis=1)
    peak, low = int(size.argmax()), np.flatnonzero(size <= max(_EDGE * size.max(), 1.5 * np.quantile(size, 0.25)))
    start, stop = low[low < peak].max(initial=0), low[low > peak].min(initial=len(size) - 1)
    is_p_wave = np.abs(stretch[peak]).max() >= _LEAST_MV and _SHORTEST <= (stop - start) / fs <= _LONGEST
    return stretch[start : stop + 1] if is_p_wave else None


def polarities_of(beat: np.ndarray | None) -> dict[str, float]:
    """Mean heights in mV of the median P wave: each half in V1, and the whole in I, II and aVL."""
    if beat is None:
        return dict.fromkeys(("v1_early", "v1_late", "i", "ii", "avl"), 0.0)
    i, ii, v1 = (beat - np.linspace(beat[0], beat[-1], len(beat))).T
    early, late = np.array_split(v1, 2)
    return {
        "v1_early": early.mean(),
        "v1_late": late.mean(),
        "i": i.mean(),
        "ii": ii.mean(),
        "avl": (i - ii / 2).mean(),
    }


def site_from_polarity(v1_early: float, v1_late: float, i: float, ii: float, avl: float) -> str:
    if v1_late <= 0:  # negative, or positive then negative
        return "crista_terminalis" if ii > 0 else "tricuspid_annulus"
    if v1_early <= ISOELECTRIC:  # negative or flat, then positive
        if avl < 0:
            return "mitral_annulus"
        return "koch_triangle" if ii < -2 * ISOELECTRIC else "his_area" if i > 0 else "septum"
    return "right_pulmonary_veins" if i > 0 else "left_appendage" if i < -2 * ISOELECTRIC else "left_pulmonary_veins"
