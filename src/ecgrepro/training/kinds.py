"""The networks of `classify_beats`. Needs MIT-BIH, svdb and nstdb."""

from pathlib import Path

import numpy as np

from ecgrepro.evaluation.events import BEAT_SYMBOLS, TOLERANCE_SECONDS, match_events, outside_flutter
from ecgrepro.io.formats.wfdb_pair import read_annotations
from ecgrepro.io.read import read_record
from ecgrepro.io.record import Record
from ecgrepro.models.descent import IGNORED, Batch, fit, initial_network
from ecgrepro.signal.classification import describe_beats, describe_record
from ecgrepro.signal.network import Content, to_content
from ecgrepro.signal.robust import robust_beats
from ecgrepro.signal.slopes import slope_of, to_ticks
from ecgrepro.training import spliced
from ecgrepro.training.material import Noises, ds1, svdb_headers
from ecgrepro.validation.mitdb import SUPRAVENTRICULAR, VENTRICULAR
from ecgrepro.validation.noise_stress import FS, qrs_size

EXCERPTS_A_RECORD, SPLICED_PATIENTS = 16, 3000
MEMBERS, WIDTH, DILATIONS, STEPS = 4, 32, (0, 1, 2), 5000
RUNS, RUN_LENGTH = 48, 16
_LEAN_TO_ATRIAL = 0.5  # in log-odds; with learning records held out, more S beats were missed than false


def train_kinds(headers: list[Path]) -> Content:
    rng = np.random.default_rng(0)
    noises = Noises(headers, rng)
    examples: list[Batch] = []
    normal: list[np.ndarray] = []
    ventricular: list[np.ndarray] = []
    for header in ds1(headers) + svdb_headers(headers):
        record, (samples, symbols) = read_record(header), read_annotations(header, "atr")
        examples += _recorded(record, samples, symbols, noises, rng)
        slopes = [slope_of(lead, record.fs) for lead in record.signal.T]
        samples, symbols = (values[np.isin(symbols, BEAT_SYMBOLS)] for values in (samples, symbols))
        is_whole = np.diff(samples, append=0) > 0.6 * record.fs
        for pool, wanted in ((normal, list("NLR")), (ventricular, VENTRICULAR)):
            if (chosen := np.isin(symbols, wanted) & is_whole).sum() >= 10:
                pool.append(spliced.cut_complexes(slopes, to_ticks(samples[chosen], record.fs)))
    for _ in range(SPLICED_PATIENTS):
        usual, odd = (pool[rng.integers(len(pool))] for pool in (normal, ventricular))
        examples.append(_spliced(usual, odd, noises, rng))
    rows, labels = (np.concatenate(parts) for parts in zip(*examples, strict=True))

    def draw_batch() -> Batch:
        chosen = (rng.integers(len(rows) - RUN_LENGTH, size=(RUNS, 1)) + np.arange(RUN_LENGTH)).ravel()
        return rows[chosen], labels[chosen]

    widths = (rows.shape[1], WIDTH, WIDTH, WIDTH, 3)
    members = [fit(initial_network(widths, rng, DILATIONS), draw_batch, STEPS, 0.005, 0.6) for _ in range(MEMBERS)]
    for network in members:
        network[-1].bias[spliced.ATRIAL] += _LEAN_TO_ATRIAL
    return to_content({f"member {number}": network for number, network in enumerate(members, 1)})


def _recorded(
    record: Record, samples: np.ndarray, symbols: np.ndarray, noises: Noises, rng: np.random.Generator
) -> list[Batch]:
    """The whole record, and excerpts in other leads, noise and pace, each with our own detections."""
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    kinds = np.isin(symbols[is_beat], SUPRAVENTRICULAR) + 2 * np.isin(symbols[is_beat], VENTRICULAR)
    leads, rate = record.signal, record.fs
    versions = [(leads, 0, rate)]
    for _ in range(EXCERPTS_A_RECORD):
        length = int(rng.choice((30, 200, 200, 300)) * rate)
        start = int(rng.integers(len(leads) - length))
        excerpt = leads[start : start + length] @ (np.eye(2) + rng.normal(0, 0.3, (2, 2)))
        for lead in excerpt.T:
            size = qrs_size(lead, samples[is_beat & (samples >= start)] - start, rate)
            lead += _noise(noises, length, rate) * size * 10 ** (-rng.uniform(6, 40) / 20)
        versions.append(
            (excerpt[:, ([0], [1], [0, 1])[rng.choice(3, p=(0.3, 0.15, 0.55))]], start, rate * rng.uniform(0.82, 1.18))
        )
    examples = []
    for signal, start, fs in versions:
        beats = robust_beats(signal, fs, [slope_of(lead, fs) for lead in signal.T])
        if len(beats) > RUN_LENGTH:
            matched = match_events(beats + start, samples[is_beat], TOLERANCE_SECONDS * rate)
            # A false detection counts as normal, so that noise does not pass for ectopy.
            labels = np.where(matched < 0, spliced.NORMAL, kinds[matched])
            labels[~outside_flutter(beats + start, samples, symbols)] = IGNORED
            examples.append((describe_record(signal, fs, beats), labels))
    return examples


def _noise(noises: Noises, length: int, rate: float) -> np.ndarray:
    places = (np.arange(length) * FS / rate).astype(int)
    return noises.draw(places[-1] + 1)[places]


def _spliced(normal: np.ndarray, ventricular: np.ndarray, noises: Noises, rng: np.random.Generator) -> Batch:
    rhythm = spliced.made_up_rhythm(rng)
    normal = np.tensordot(np.eye(2) + rng.normal(0, 0.3, (2, 2)), normal, 1)
    slopes = spliced.splice(rhythm, normal, ventricular[rng.permutation(2)], rng)[: rng.choice((1, 2, 2))]
    for slope in slopes:
        length = min(3 * len(slope), 120_000)
        slope += np.resize(slope_of(noises.draw(length), FS), len(slope)) * 10 ** (-rng.uniform(20, 50) / 20)
    return describe_beats(slopes, rhythm.times + rng.normal(0, 0.4, len(rhythm.times))), rhythm.kinds
