"""The network of `delineate`: which wave does this moment of a lead lie in? Needs LUDB and nstdb."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.models.descent import IGNORED, Batch, fit, initial_network
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.boundaries import BASELINE, POLARITY, QRS, P, T, wave_inputs
from ecgrepro.signal.network import Content, to_content
from ecgrepro.signal.slopes import RATE, slope_of, to_ticks
from ecgrepro.signal.templates import beat_windows
from ecgrepro.simulate.holter import f_wave
from ecgrepro.training.material import Noises, bumps, ludb

RESHAPED, MADE_UP = 4300, 1100
WIDTH, DILATIONS, STEPS = 24, (1, 2, 4, 8, 16, 32, 3, 1), 3500
CROPS, CROP = 12, 256
SYMBOLS = {"p": P, "N": QRS, "t": T}
FS = 500.0


class Marked(NamedTuple):
    """One lead, each sample's wave, and its beats."""

    lead: np.ndarray
    labels: np.ndarray
    beats: np.ndarray


def train_waves(headers: list[Path]) -> Content:
    rng = np.random.default_rng(0)
    noises = Noises(headers, rng)
    leads = [lead for header in ludb(headers) for lead in _marked_leads(header)]
    examples = [_disguised(lead, noises, rng) for lead in leads]
    examples += [_disguised(_reshaped(leads[n % len(leads)], rng), noises, rng) for n in range(RESHAPED)]
    examples += [_disguised(_made_up_lead(rng), noises, rng) for _ in range(MADE_UP)]
    rows, labels = (np.concatenate(parts) for parts in zip(*examples, strict=True))

    def draw_batch() -> Batch:
        chosen = rng.integers(len(rows) - CROP, size=(CROPS, 1)) + np.arange(CROP)
        signs = np.where(rng.random((CROPS, 1, 1)) < 0.5, POLARITY, np.float32(1))
        known = labels[chosen]
        known[:, :16] = known[:, -16:] = IGNORED  # these see into the next crop
        return (rows[chosen] * signs).reshape(CROPS * CROP, -1), known.ravel()

    network = initial_network([rows.shape[1], *[WIDTH] * len(DILATIONS), 4], rng, DILATIONS)
    return to_content({"waves": fit(network, draw_batch, STEPS, rate=0.008, decay=0.05)})


def _marked_leads(header: Path) -> list[Marked]:
    record, marked = read_record(header), []
    for name, lead in zip(record.leads, record.signal.T, strict=True):
        samples, symbols = read_annotations(header, name.lower())
        if "N" not in symbols:
            continue
        labels = np.full(len(lead), IGNORED, np.int8)
        labels[samples[0] : samples[-1]] = BASELINE
        for i in np.flatnonzero(np.isin(symbols, list(SYMBOLS))).tolist():
            if 0 < i < len(symbols) - 1 and symbols[i - 1] + symbols[i + 1] == "()":
                labels[samples[i - 1] : samples[i + 1]] = SYMBOLS[symbols[i]]
            else:
                labels[samples[max(i - 1, 0)] : samples[min(i + 1, len(samples) - 1)]] = IGNORED
        marked.append((lead, labels))
    beats = detect_beats(record.signal, record.fs)
    return [Marked(lead, labels, beats) for lead, labels in marked]


def _reshaped(marked: Marked, rng: np.random.Generator) -> Marked:
    """Each wave and segment at another length and height. Without this, a wide QRS would imply no P wave."""
    lead, labels, beats = marked
    edges = np.flatnonzero(np.diff(labels, prepend=labels[0]))
    earlier = np.r_[IGNORED, labels[edges - 1]][np.searchsorted(edges, np.arange(len(labels)), "right")]
    is_baseline = labels == BASELINE
    parts = [labels == P, labels == QRS, labels == T, *(is_baseline & (earlier == wave) for wave in (P, QRS, T))]
    p, qrs, t = rng.lognormal((0, 0.05, 0), (0.08, 0.16, 0.1))
    pr, st, tp = rng.lognormal(0.1, 0.45), rng.lognormal(0, 0.25), rng.uniform(0.02, 1.2)
    stretch = np.select(parts, [p, qrs, t, pr, st, tp], 1.0)
    # Waves keep their height as they stretch; segments keep their slope.
    gain = np.select(parts[:3], rng.lognormal((-0.15, 0, 0), (0.35, 0.1, 0.4)) / (p, qrs, t), 1.0)
    times = np.cumsum(stretch) - stretch
    source = np.interp(np.arange(int(times[-1])), times, np.arange(len(lead)))
    changes = np.diff(lead, prepend=lead[0]) * gain / np.maximum(stretch, 1) ** is_baseline
    level = np.interp(source, np.arange(len(lead)), np.cumsum(changes * stretch))
    return Marked(level, labels[source.round().astype(int)], times[beats].astype(int))


def _made_up_lead(rng: np.random.Generator) -> Marked:
    """Smooth waves, for the long PR and QT intervals, fast rates, coarse AF and tall T waves that LUDB lacks."""
    length, interval = int(8 * FS), np.exp(rng.uniform(np.log(0.4), np.log(1.6)))
    in_fibrillation = rng.random() < 0.25
    beats = FS * np.cumsum(np.maximum(interval * rng.normal(1, 0.2 if in_fibrillation else 0.03, 25), 0.36))
    beats = beats[beats < length - 10]
    qrs, p = rng.uniform(0.065, 0.14), rng.uniform(0.08, 0.125)
    qt = rng.uniform(0.34, 0.5) * min(interval, 1.3) ** 0.5 + max(qrs - 0.1, 0)
    t, pr = qt * rng.uniform(0.35, 0.58), rng.uniform(0.12, max(min(0.48, interval - qt + 0.03), 0.13))
    waves = [
        (T, qt - t, t, rng.choice((-1, 1, 1)) * rng.lognormal(-1.2, 0.7)),
        (P, -pr, p, rng.choice((-1, 1, 1)) * rng.uniform(0.05, 0.22)),
        (QRS, 0, 0.4 * qrs, rng.normal(-0.1, 0.15)),
        (QRS, 0.14 * qrs, 0.7 * qrs, 1),
        (QRS, 0.55 * qrs, 0.45 * qrs, rng.normal(-0.2, 0.3)),
    ]
    lead, labels, is_gaussian = np.zeros(length), np.zeros(length, np.int8), rng.random() < 0.5
    if in_fibrillation:
        del waves[1]
        lead += rng.uniform(0.02, 0.15) * f_wave(np.arange(length) / FS, rng.uniform(4, 8), rng)
    for label, lag, duration, height in waves:
        starts, count = beats + (lag - qrs / 2) * FS, round(duration * FS)
        places = starts.round().astype(int)[:, None] + np.arange(count)
        is_inside = (places >= 0) & (places < length)
        labels[places[is_inside]] = label
        if is_gaussian:
            lead += bumps(length, starts + count / 2, count / 4.8, height)
        else:
            lead[places[is_inside]] += np.broadcast_to(height * np.hanning(count), places.shape)[is_inside]
    return Marked(lead, labels, beats.astype(int))


def _disguised(marked: Marked, noises: Noises, rng: np.random.Generator) -> Batch:
    """At another pace, often in noise, and cut to the part that has marks."""
    lead, labels, beats = marked
    size = np.median(np.ptp(beat_windows(lead, beats, 50, 50), axis=1))
    fs = FS * np.exp(rng.normal(0, 0.09))
    if rng.random() < 0.6:
        lead = lead + noises.draw(len(lead)) * size * 10 ** (-rng.uniform(21, 44) / 20)
    slope = slope_of(lead, fs)
    rows = wave_inputs(slope, to_ticks(beats + rng.normal(0, 0.012 * fs), fs))
    labels = labels[(np.arange(len(slope)) * fs / RATE).astype(int)]
    known = np.flatnonzero(labels != IGNORED)
    span = slice(max(known[0] - 30, 0), known[-1] + 30)
    return rows[span], labels[span]
