"""The detector's networks: is this deflection a QRS? Needs MIT-BIH, LUDB and nstdb."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgrepro.evaluation.events import BEAT_SYMBOLS
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.models.descent import IGNORED, fit_rows
from ecgrepro.signal.network import Content, to_content
from ecgrepro.signal.pan_tompkins import BAND as LOW_BAND
from ecgrepro.signal.robust import BAND, CERTAIN, HOPELESS, Candidates, Deflections, describe_context
from ecgrepro.signal.slopes import RATE, slope_of, to_ticks
from ecgrepro.training.material import Noises, bumps, ds1, ludb
from ecgrepro.validation.noise_stress import FS, qrs_size

SECONDS = 14
SHAPE_STRIPS, SHAPE_WIDTHS, SHAPE_STEPS = 20_000, (96, 40, 2), 28_000
CONTEXT_STRIPS, CONTEXT_WIDTHS, CONTEXT_STEPS = 7000, (24, 12, 2), 6000
ON_BEAT, OFF_BEAT = 0.07 * RATE, 0.13 * RATE


class Strip(NamedTuple):
    signal: np.ndarray
    beats: np.ndarray
    fs: float


def train_qrs(headers: list[Path]) -> Content:
    rng = np.random.default_rng(0)
    noises = Noises(headers, rng)
    usual, ectopic = _holter_strips(ds1(headers))
    pools = [usual, ectopic, [_resting_strip(header) for header in ludb(headers)]]

    def draw_lead(share_in_low_band: float) -> tuple[np.ndarray, Deflections, np.ndarray]:
        source = rng.choice(4, p=(0.27, 0.26, 0.29, 0.18))
        strip = pools[source][rng.integers(len(pools[source]))] if source < 3 else _made_up_strip(rng)
        lead, beats, fs = _disguised(strip, noises, rng)
        slope = slope_of(lead, fs)
        deflections = Deflections(slope, LOW_BAND if rng.random() < share_in_low_band else BAND)
        return slope, deflections, _labels(deflections.ticks, to_ticks(beats, fs), len(slope))

    examples = []
    for _ in range(SHAPE_STRIPS):
        _, deflections, labels = draw_lead(0.1)
        examples.append((deflections.describe(deflections.ticks), labels))
    shape = fit_rows(examples, SHAPE_WIDTHS, rng, steps=SHAPE_STEPS, decay=0.03)

    # Strips are drawn afresh, so that the second network meets the first one's mistakes.
    examples = []
    for _ in range(CONTEXT_STRIPS):
        slope, deflections, labels = draw_lead(0)
        odds = deflections.odds(shape)
        is_hopeful = odds > HOPELESS
        hopeful = Candidates(deflections.ticks[is_hopeful], odds[is_hopeful])
        is_doubtful = hopeful.odds < CERTAIN
        examples.append((describe_context(slope, hopeful, is_doubtful), labels[is_hopeful][is_doubtful]))
    return to_content(
        {"shape": shape, "context": fit_rows(examples, CONTEXT_WIDTHS, rng, steps=CONTEXT_STEPS, decay=0.03)}
    )


def _holter_strips(headers: list[Path]) -> tuple[list[Strip], list[Strip]]:
    """All strips outside ventricular flutter, and those among them that hold a ventricular beat."""
    usual, ectopic = [], []
    for header in headers:
        record, (samples, symbols) = read_record(header), read_annotations(header, "atr")
        is_beat, length = np.isin(symbols, BEAT_SYMBOLS), int(SECONDS * record.fs)
        for start in range(0, len(record.signal) - length, length):
            is_inside = (samples >= start) & (samples < start + length)
            if "!" not in symbols[is_inside] and (is_inside & is_beat).any():
                usual.append(Strip(record.signal[start : start + length], samples[is_inside & is_beat] - start, FS))
                ectopic += usual[-1:] if {"V", "E"} & set(symbols[is_inside]) else []
    return usual, ectopic


def _resting_strip(header: Path) -> Strip:
    """LUDB leaves the first and the last beats unmarked, so they are cut off."""
    record, (samples, symbols) = read_record(header), read_annotations(header, "ii")
    beats = samples[symbols == "N"]
    start, stop = max(beats[0] - round(0.3 * record.fs), 0), beats[-1] + round(0.3 * record.fs)
    return Strip(record.signal[start:stop], beats - start, record.fs)


def _made_up_strip(rng: np.random.Generator) -> Strip:
    """Gaussian waves at 30 to 250 a minute, for the rates and shapes that the databases lack."""
    length, interval = int(SECONDS * FS), np.exp(rng.uniform(np.log(0.24), np.log(2)))
    intervals = interval * rng.normal(1, rng.choice((0.005, 0.03, 0.15)), 60)
    is_early = rng.random(60) < rng.choice((0, 0.15, 0.3))
    intervals[is_early] *= rng.uniform(0.45, 0.8)
    times = FS * (np.cumsum(intervals.clip(0.22)) - rng.random() * interval)
    is_inside = (times > 0) & (times < length)
    is_wide = is_early & (intervals > 0.38) & (rng.random() < 0.6)
    is_wide |= rng.random() < 0.2  # a ventricular or paced rhythm
    beats, wide = times[is_inside & ~is_wide], times[is_inside & is_wide]
    width, pace = FS * min(np.exp(rng.uniform(np.log(0.006), np.log(0.028))), interval / 12), min(interval, 1.2) ** 0.5
    lead = bumps(length, beats, width, rng.normal(1, 0.05, len(beats)))
    for side in (-1, 1):
        lead -= bumps(length, beats + side * 2.2 * width, width, rng.random() ** 3)
    p_lag, t_lag = FS * pace * rng.uniform((0.12, 0.24), (0.35, 0.34))
    lead += bumps(length, beats - p_lag, FS * rng.uniform(0.015, 0.03), rng.normal(0, 0.15))
    if rng.random() < 0.4:
        t_width = max(FS * pace * rng.uniform(0.022, 0.06), 1.5 * width)
        lead += bumps(length, beats + t_lag, t_width, rng.uniform(0.8, 2.4) * rng.choice((-1, 1)))
    else:
        lead += bumps(length, beats + t_lag, FS * pace * 0.055, rng.normal(0, 0.35))

    height, width = rng.uniform(0.6, 1.8) * rng.choice((-1, 1)), FS * min(rng.uniform(0.02, 0.038), interval / 8)
    foot, (t_lag, t_width, t_height) = 0.15 * rng.random(), rng.uniform((2.5, 1.2, 0.2), (10, 2.2, 0.7))
    lead += height * np.maximum(bumps(length, wide, width, 1 + foot) - foot, 0)
    lead -= bumps(length, wide + width * t_lag, width * t_width, height * t_height)
    return Strip(lead[:, None], times[is_inside].astype(int), FS)


def _disguised(strip: Strip, noises: Noises, rng: np.random.Generator) -> Strip:
    """A blend of two leads at another pace, perhaps with tall T waves, flutter, pacing spikes or noise."""
    first, second = strip.signal[:, rng.integers(strip.signal.shape[1], size=2)].T
    lead, beats, fs = first + rng.normal(0, 0.5) * second, strip.beats, strip.fs
    size, length = qrs_size(lead, beats, fs), len(lead)
    height, intervals = size * np.sqrt(8), np.diff(beats, append=beats[-1] + fs) / fs
    if rng.random() < 0.12:
        pace = min(np.median(intervals), 1.2) ** 0.5
        lag, width = pace * rng.uniform(0.2, 0.36), np.exp(rng.uniform(np.log(0.019 * pace**0.5), np.log(0.07 * pace)))
        lead += bumps(length, beats + lag * fs, width * fs, height * rng.uniform(0.4, 2.3) * rng.choice((-1, 1)))
    if rng.random() < 0.06:
        phase = 2 * np.pi * rng.uniform(3.5, 7) * np.arange(length) / fs
        lead += height * rng.uniform(0.03, 0.2) * sum(np.sin(k * phase) / k**1.3 for k in (1, 2, 3))
    if rng.random() < 0.06:
        for lag in (rng.uniform(0.04, 0.09), rng.uniform(0.18, 0.3))[: rng.integers(1, 3)]:
            lead += bumps(length, beats - lag * fs, 0.002 * fs, height * rng.normal(0, 1))
    if rng.random() < 0.06:
        lead, beats = noises.draw(length), beats[:0]
    elif rng.random() < 0.6:
        lead += noises.draw(length) * size * 10 ** (-rng.uniform(-3, 20) / 20)
    return Strip(lead, beats, fs * np.exp(rng.uniform(-0.35, 0.35)))


def _labels(ticks: np.ndarray, beats: np.ndarray, length: int) -> np.ndarray:
    distances = np.abs(ticks[:, None] - beats)
    distance = distances.min(axis=1, initial=length)
    # The sharpest part of a wide, smooth beat may be its edge.
    is_nearest = ((distances == distances.min(axis=0, initial=length)) & (distances <= OFF_BEAT)).any(axis=1)
    # Near a beat, or near an end that may have cut one off, the right answer is not known.
    is_clear = (distance > OFF_BEAT) & (ticks > OFF_BEAT) & (ticks < length - OFF_BEAT)
    return np.where(is_nearest | (distance <= ON_BEAT), 1, np.where(is_clear, 0, IGNORED))
