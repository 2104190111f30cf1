"""The median P wave, and what Kistler's algorithm reads from it."""

from typing import NamedTuple

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT
from ecgrepro.io.record import Record
from ecgrepro.signal._waves.speed_delineation import LONGEST_PR
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.templates import beat_windows
from ecgrepro.studies.fat_focus._pauses import AFTER_PAUSE, SUBTRACTED, p_wave_at_pause
from ecgrepro.studies.fat_focus.filter import Filtered
from ecgrepro.studies.skipping import touch

MEASURES = (
    *("v1_peak_mv", "v1_peak_ms", "v1_trough_mv", "v1_trough_ms", "v1_opening_mv"),
    *("v2_to_v4_mv", "inferior_mv", "avl_mv", "notch_mv", "p_size_mv", "p_ms", "p_found", "t_to_p_ms"),
)
_USUAL_P = (-0.17, -0.05)  # s from the QRS onset, where the T wave hides the P
_SOURCES = ("median of the beats", AFTER_PAUSE, SUBTRACTED, "marked")
# The outline of the wave in each lead, for the method best: its mean height in each quarter.
_OUTLINE = tuple(f"p_{lead}_{quarter}" for lead in INDEPENDENT for quarter in range(1, 5))


class PWave(NamedTuple):
    """`signal` is samples x leads. `found` is the share of beats with a P wave, and `t_to_p` the gap before it in s.

    `source` says in words where the wave was taken from.
    """

    signal: np.ndarray
    found: float
    t_to_p: float
    source: str = _SOURCES[0]


def find_p_wave(record: Record, leads: tuple[str, ...] = INDEPENDENT, raw: Record | None = None) -> PWave | None:
    """Return the median P wave, or None if no beat is found.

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


def _p_wave_of(filtered: Filtered, entry: Entry) -> PWave | None:
    """Return the P wave that the user marked, or else the one that can be found."""
    if (entry.p_start, entry.p_end) == (None, None):
        return find_p_wave(filtered.signal, raw=filtered.raw)
    raw = filtered.raw.select(INDEPENDENT)
    part = slice(*(round(time * raw.fs) for time in entry._marked_p(raw.seconds)))
    if np.isnan(raw.signal[part]).any():
        raise InputError("a lead has no samples in the P wave that p_start and p_end give")
    return PWave(bandpass(raw.signal, raw.fs, None, 40.0)[part], 1.0, np.nan, _SOURCES[-1])


def _levelled(wave: np.ndarray) -> np.ndarray:
    return wave - np.linspace(wave[0], wave[-1], len(wave))


def _outline(wave: PWave | None) -> dict[str, float]:
    """Return the wave's shape, apart from its size."""
    if wave is None:
        return dict.fromkeys(_OUTLINE, 0.0)
    heights = np.array([part.mean(axis=0) for part in np.array_split(_levelled(wave.signal), 4)]).T.ravel()
    return dict(zip(_OUTLINE, (heights / (np.linalg.norm(heights) + 1e-9)).tolist(), strict=True))


def p_measures(wave: PWave | None, fs: float) -> dict[str, float]:
    """Heights are from the line between the wave's ends.

    A group of leads gets the mean height of one: the middle one of V2 to V4, and the highest of the inferior leads.
    """
    if wave is None:
        return dict.fromkeys((*MEASURES, "p_source"), 0.0)
    level = _levelled(wave.signal)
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
    return dict(zip(MEASURES, map(float, values), strict=True)) | {"p_source": float(_SOURCES.index(wave.source))}


def _notch(lead: np.ndarray) -> float:
    """The depth of the deepest dip between two humps of the wave's main direction."""
    upright = np.maximum(lead * np.sign(lead.mean()), 0)
    rims = np.minimum(np.maximum.accumulate(upright), np.maximum.accumulate(upright[::-1])[::-1])
    return float((rims - upright).max())
