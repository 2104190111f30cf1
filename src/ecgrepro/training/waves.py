"""The network of `delineate`: which wave does this moment of a lead lie in? Needs LUDB and nstdb."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.models.descent import IGNORED, Batch, fit, initial_network
from ecgrepro.signal.beats import detect_beats
from ecgrepro.signal.boundaries import BASELINE, POLARITY, QRS, P, T, wave_inputs
from ecgrepro.signal.network import to_content
from ecgrepro.signal.slopes import RATE, slope_of, to_ticks
from ecgrepro.signal.templates import beat_windows
from ecgrepro.simulate.holter import f_wave
from ecgrepro.training.material import Noises, bumps, ludb

RESHAPED, MADE_UP = 4300, 1100
WIDTH, DILATIONS, STEPS = 24, (1, 2, 4, 8, 16, 32, 3, 1), 3500
CROPS, CROP = 12, 256
SYMBOLS = {"p": P, "N": QRS, "t": T}
FS = 500.0
NORMAL, ATRIAL, VENTRICULAR = range(3)
BEFORE, AFTER = 15, 52
BEATS = 160


class Marked(NamedTuple):
    """One lead, each sample's wave, and its beats."""

    lead: np.ndarray
    labels: np.ndarray
    beats: np.ndarray


def train(headers: list[Path]) -> dict[str, Any]:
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


# Real QRS-T complexes spliced into made-up rhythms. DS1 has few patients with atrial ectopy, and ties each ventricular
# shape to one patient. Here any patient gets any rhythm, P waves and ventricular beats. Signals are slopes, and times
# are ticks.


class Rhythm(NamedTuple):
    times: np.ndarray
    kinds: np.ndarray
    in_fibrillation: np.ndarray
    blocked: np.ndarray  # when a P wave that was not conducted would have had its QRS


def made_up_rhythm(rng: np.random.Generator) -> Rhythm:
    """Sinus rhythm or AF, with ectopic beats and runs, pauses and dropped beats at rates drawn for the patient."""
    cycle = np.exp(rng.uniform(np.log(0.52), np.log(1.3)))
    atrial, ventricular = (rng.choice((0, 0.02, 0.1, 0.3, 0.9), p=(0.35, 0.25, 0.2, 0.1, 0.1)) for _ in range(2))
    atrial_goes_on, ventricular_goes_on = (
        rng.choice((0, 0.2, 0.6, 0.8, 0.93, 0.97)),
        rng.choice((0, 0, 0, 0.2, 0.5, 0.8)),
    )
    longest_recovery = 1.3
    if rng.random() < 0.12:  # a sick sinus node: slow, often overtaken by atrial runs, and late to recover
        cycle, atrial, longest_recovery = rng.uniform(1.1, 2.1), rng.choice((0, 0.3, 0.9, 0.9)), rng.uniform(1.1, 1.7)
        ventricular *= rng.random() < 0.3
    dropping = rng.choice((0, 0.03, 0.4), p=(0.85, 0.1, 0.05))
    atrial_coupling = np.clip(cycle * rng.uniform(0.45, 0.87), 0.33, rng.uniform(0.7, 0.95))
    ventricular_coupling = np.clip(cycle * rng.uniform(0.45, 0.97), 0.32, 0.9)
    scatter, depth, breath = rng.uniform(0.02, 0.1), 0.12 * rng.random() ** 3 + 0.005, rng.uniform(0.6, 2)
    if rng.random() < 0.2:  # marked sinus arrhythmia, as in the young, who have little ectopy
        depth, breath, atrial = rng.uniform(0.06, 0.22), rng.uniform(0.6, 2.2), atrial * (rng.random() < 0.25)
        ventricular *= rng.random() < 0.25
    # Exercise: the sinus rate climbs smoothly, to as much as 150 a minute, and falls again.
    effort = (rng.random() < 0.2) * rng.uniform(0.3, 1) * np.log(cycle / 0.4)
    pace = np.exp(-effort * np.exp(-(((np.arange(BEATS) - rng.uniform(0, BEATS)) / rng.uniform(20, 120)) ** 4)))
    atrial, ventricular = (share * (not effort) for share in (atrial, ventricular))
    interval_in_af = rng.uniform(0.42, 1.1)
    af_start, af_stop = ((0, 0), (0, BEATS), sorted(rng.integers(BEATS, size=2)))[rng.choice(3, p=(0.78, 0.16, 0.06))]
    # An atrial tachycardia that outlasts the runs above, and may outlast the record.
    run_start = rng.integers(3, BEATS - 20) if rng.random() < 0.08 and not (af_stop or effort) else BEATS
    run_stop, run_cycle = run_start + rng.integers(20, 150), min(rng.uniform(0.32, 0.55), 0.7 * cycle)

    times, kinds, blocked, drift, sinus_due = [0.5], [NORMAL], [], 0.0, 0.5
    for number in range(1, BEATS):
        now, last, chance = times[-1], kinds[-1], rng.random(3)
        drift = 0.95 * drift + rng.normal(0, 0.012 + min(depth, 0.12) / 6)
        swing = drift + depth * (np.sin(breath * now) + rng.normal(0, 0.4))
        length = cycle * pace[number] * np.exp(swing * pace[number] ** 2)
        if run_start <= number < run_stop:
            kind, time = ATRIAL, now + run_cycle * np.exp(drift / 2 + rng.normal(0, 0.01))
        elif chance[0] < (ventricular_goes_on if last == VENTRICULAR else ventricular):
            kind, time = VENTRICULAR, now + ventricular_coupling * rng.lognormal(0, scatter)
            sinus_due = now + length if last != VENTRICULAR else sinus_due
        elif af_start <= number < af_stop:
            kind, time = NORMAL, now + 0.28 + rng.gamma(3 + 40 * scatter, (interval_in_af - 0.28) / (3 + 40 * scatter))
        elif chance[1] < (atrial_goes_on if last == ATRIAL else atrial * (last == NORMAL)):
            kind, time = ATRIAL, now + atrial_coupling * rng.lognormal(0, scatter / (1 + (last == ATRIAL)))
        elif last == VENTRICULAR:  # the sinus node keeps its own time
            kind, time = NORMAL, sinus_due + length * max(np.ceil((now + 0.4 - sinus_due) / length), 0)
        elif last == NORMAL and chance[2] < dropping and length < 1.2:
            kind, time = NORMAL, now + 2 * length
            blocked.append(now + length)
        else:
            kind, time = NORMAL, now + length * (rng.uniform(0.97, longest_recovery) if last == ATRIAL else 1)
        times.append(max(time, now + 0.26))
        kinds.append(kind)
    numbers = np.arange(BEATS)
    in_fibrillation = (af_start <= numbers) & (numbers < af_stop)
    return Rhythm(np.round(np.array(times) * RATE), np.array(kinds), in_fibrillation, np.array(blocked) * RATE)


def cut_complexes(slopes: list[np.ndarray], ticks: np.ndarray) -> np.ndarray:
    """Leads x beats x time, faded at both ends."""
    offsets = np.arange(-BEFORE, AFTER)
    fade = np.interp(offsets, [-BEFORE, 6 - BEFORE, AFTER - 12, AFTER], [0, 1, 1, 0])
    return np.array([slope[(ticks[:, None] + offsets).clip(0, len(slope) - 1)] * fade for slope in slopes])


def splice(rhythm: Rhythm, normal: np.ndarray, ventricular: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Two leads' slopes, with normal complexes of about unit height. The complexes come from `cut_complexes`."""
    times, kinds = rhythm.times, rhythm.kinds
    length = int(times[-1]) + AFTER + 1
    places = (times.astype(int)[:, None] + np.arange(-BEFORE, AFTER)).ravel()
    normal, ventricular = (
        complexes[:, (rng.integers(complexes.shape[1]) + np.arange(BEATS)) % complexes.shape[1]]
        for complexes in (normal, ventricular)
    )
    sinus_lag = rng.uniform(0.12, 0.23) * RATE
    ectopic_lag, foreignness = sinus_lag + rng.normal(0, 0.02 * RATE), min(rng.uniform(0, 1.6), 1)
    sinus = np.r_[times[(kinds == NORMAL) & ~rhythm.in_fibrillation], rhythm.blocked]
    in_fibrillation = np.interp(np.arange(length), times, rhythm.in_fibrillation)
    # An early beat is often conducted a little differently, and one on time may fuse with a ventricular one.
    is_fused = rng.random(BEATS) < rng.choice((0, 0.3), p=(0.75, 0.25)) * np.mean(kinds == VENTRICULAR)
    is_fused &= ~rhythm.in_fibrillation
    shares: list[ArrayLike] = [1, 0.3 * rng.random() ** 4, rng.uniform(0.15, 0.55, BEATS)]
    aberration = np.select([kinds == VENTRICULAR, kinds == ATRIAL, is_fused], shares)[:, None]
    slopes = []
    for usual, odd in zip(normal, ventricular, strict=True):
        usual = usual / np.median(np.ptp(usual.cumsum(axis=1), axis=1))
        odd = odd / np.median(np.ptp(odd.cumsum(axis=1), axis=1)) * rng.lognormal(0.1, 0.4) * rng.choice((-1, 1))
        slope = np.bincount(places, (usual + aberration * (odd - usual)).ravel(), length)
        heights = rng.normal(0, 0.06, 2)
        others = heights + foreignness * (rng.normal(0, 0.06, 2) - heights)
        atrial = sum(
            bumps(length, at - lag + shift, 2.4, height)
            for at, lag, pair in ((sinus, sinus_lag, heights), (times[kinds == ATRIAL], ectopic_lag, others))
            for shift, height in zip((-2, 2), pair, strict=True)
        )
        phase = np.cumsum(rng.normal(rng.uniform(4, 8), 6, length)) * 2 * np.pi / RATE
        slopes.append(slope + np.gradient(atrial + in_fibrillation * rng.uniform(0, 0.06) * np.sin(phase)))
    return slopes
