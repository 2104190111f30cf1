"""The median P wave, and what Kistler's algorithm reads from it."""

from typing import NamedTuple

import numpy as np

from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT
from ecgrepro.io.record import Record
from ecgrepro.signal._waves.speed_delineation import LONGEST_PR
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.templates import beat_windows
from ecgrepro.studies.skipping import touch

MEASURES = (
    *("v1_peak_mv", "v1_peak_ms", "v1_trough_mv", "v1_trough_ms", "v1_opening_mv"),
    *("v2_to_v4_mv", "inferior_mv", "avl_mv", "notch_mv", "p_size_mv", "p_ms", "p_found", "t_to_p_ms"),
)
_USUAL_P = (-0.17, -0.05)  # s from the QRS onset, where the T wave hides the P


class PWave(NamedTuple):
    """`signal` is samples x leads. `found` is the share of beats with a P wave, and `t_to_p` the gap before it in s."""

    signal: np.ndarray
    found: float
    t_to_p: float


def find_p_wave(record: Record, leads: tuple[str, ...] = INDEPENDENT, raw: Record | None = None) -> PWave | None:
    """Return the median P wave, or None if no beat is found. Beats at which a lead of `raw` has a gap are left out."""
    waves = delineate(record, method="speed")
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


def p_measures(wave: PWave | None, fs: float) -> dict[str, float]:
    """Heights are from the line between the wave's ends.

    Of a group of leads, the mean height of the one that decides: V2 to V4's lowest, and the inferior leads' highest.
    """
    if wave is None:
        return dict.fromkeys(MEASURES, 0.0)
    level = wave.signal - np.linspace(wave.signal[0], wave.signal[-1], len(wave.signal))
    leads = dict(zip(INDEPENDENT, level.T, strict=True))
    leads |= {name: level[:, :2] @ weights for name, weights in FROM_I_AND_II.items()}
    v1, milliseconds = leads["V1"], 1000 / fs
    values = (
        *(v1.max(), v1.argmax() * milliseconds, v1.min(), v1.argmin() * milliseconds),
        v1[: max(1, len(v1) // 3)].max(),
        min(leads[name].mean() for name in ("V2", "V3", "V4")),
        max(leads[name].mean() for name in ("II", "III", "aVF")),
        leads["aVL"].mean(),
        max(_notch(leads["II"]), _notch(v1)),
        np.abs(level).max(),
        len(v1) * milliseconds,
        wave.found,
        1000 * wave.t_to_p,
    )
    return dict(zip(MEASURES, map(float, values), strict=True))


def _notch(lead: np.ndarray) -> float:
    """The depth of the deepest dip between two humps of the wave's main direction."""
    upright = np.maximum(lead * np.sign(lead.mean()), 0)
    rims = np.minimum(np.maximum.accumulate(upright), np.maximum.accumulate(upright[::-1])[::-1])
    return float((rims - upright).max())
