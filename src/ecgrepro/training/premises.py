"""The models that check a method's premises: AF from beat times, exchanged electrodes, and pre-excitation."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from ecgrepro.models.descent import Batch, fit, initial_network
from ecgrepro.models.tuning import fit_logistic
from ecgrepro.signal.fibrillation import LEAST_INTERVALS, describe_intervals
from ecgrepro.signal.intervals import kept_intervals
from ecgrepro.signal.network import Content, Layer, to_content
from ecgrepro.signal.wiring import WIRINGS, describe_wiring, rewired
from ecgrepro.validation.premises import (
    UPSTROKE_STRENGTH,
    Example,
    annotated_rhythms,
    is_learned_from,
    teaches_wiring,
    upstroke_lessons,
)
from ecgrepro.validation.twelve_leads import Case, cases_among, readings_of

WINDOWS_A_CLASS, STEPS, BATCH, WIDTH = 700, 6000, 256, 32
_SECONDS = (10, 20, 40, 60, 60, 60)


def train_rhythm(headers: list[Path]) -> Content:
    """Train the network that tells AF from beat times, on MIT-BIH's DS1 and half of ltafdb and of nsr2db."""
    rng = np.random.default_rng(0)
    examples = [pair for header in sorted(headers) if is_learned_from(header) for pair in _examples(header, rng)]
    rows, labels = np.array([row for row, _ in examples], np.float32), np.array([label for _, label in examples])
    classes = [np.flatnonzero(labels == label) for label in (0, 1)]

    def draw_batch() -> Batch:
        chosen = np.concatenate([rng.choice(members, BATCH // 2) for members in classes])
        return rows[chosen], labels[chosen]

    network = initial_network((rows.shape[1], WIDTH, WIDTH, 2), rng, (0, 0))
    return to_content({"rhythm": fit(network, draw_batch, STEPS, 0.005, 0.2)})


def _examples(header: Path, rng: np.random.Generator) -> Iterator[tuple[np.ndarray, int]]:
    """Yield stretches that lie wholly in AF or wholly outside it. Outside it, uneven ones are drawn more often."""
    if not (holter := annotated_rhythms(header)):
        return
    times = holter.beats.times
    starts, lengths = rng.uniform(0, times[-1] - 60, 10 * WINDOWS_A_CLASS), rng.choice(_SECONDS, 10 * WINDOWS_A_CLASS)
    first, last = np.searchsorted(times, [starts, starts + lengths])
    jumps = np.r_[0, 0, np.cumsum(np.abs(np.diff(times, 2)) > 0.1)]
    uneven = 0.03 + (jumps[last - 1] - jumps[first]) / np.maximum(last - first, 1)
    count = WINDOWS_A_CLASS // (1 if times[-1] > 3600 else 4)
    for label, weights in enumerate(
        (holter.is_clear(starts, starts + lengths) * uneven.clip(0), holter.in_af(starts, starts + lengths))
    ):
        size = min(count, int(np.count_nonzero(weights)))
        for at in rng.choice(len(starts), size, False, weights / weights.sum()) if size else ():
            if len(rr := _varied(times[first[at] : last[at]], rng, is_af=bool(label))) >= LEAST_INTERVALS:
                yield describe_intervals(rr), label


def _varied(times: np.ndarray, rng: np.random.Generator, *, is_af: bool) -> np.ndarray:
    """Return the intervals at another pace and with a detector's errors, or with a young heart's sinus arrhythmia."""
    times = times * rng.uniform(0.85, 1.2) + rng.normal(0, rng.choice((0, 0.002, 0.005)), len(times))
    if len(times) > 2 and rng.random() < 0.15:
        extra = rng.uniform(times[0], times[-1], rng.poisson(0.02 * len(times)))
        times = np.sort(np.r_[times[rng.random(len(times)) > 0.02], extra])
    rr = kept_intervals(times)[1]
    if not is_af and rng.random() < 0.15:
        breathing = np.sin(2 * np.pi * np.cumsum(rr * rng.uniform(0.1, 0.35) * rng.normal(1, 0.2, len(rr))))
        rr = rr * (1 + rng.uniform(0.03, 0.2) * breathing)
    return rr


def train_wiring(headers: list[Path]) -> Content:
    """Train the logistic model that tells exchanged electrodes, on sound records and on copies with each fault."""
    medians = [median for _, median in _beats_of(list(filter(teaches_wiring, cases_among(headers))))]
    rows = [
        describe_wiring(rewired(median, wiring), is_sinus=is_sinus)
        for wiring in WIRINGS
        for median in medians
        for is_sinus in (True, False)
    ]
    model = LogisticRegression(max_iter=2000).fit(rows, np.repeat(range(len(WIRINGS)), 2 * len(medians)))
    return to_content({"wiring": [Layer(model.coef_.T[None], model.intercept_, 0)]})


def train_pre_excitation(headers: list[Path]) -> Content:
    """Train the logistic model that tells pre-excitation from every other kind of twelve-lead record."""
    weights, bias = fit_logistic(*upstroke_lessons(_beats_of(cases_among(headers))), UPSTROKE_STRENGTH)
    layer = Layer(np.column_stack([0 * weights, weights])[None], np.array([0, bias]), 0)
    return to_content({"pre_excitation": [layer]})


def _beats_of(cases: list[Case]) -> list[Example]:
    return [(case, read.median) for case, read in zip(cases, readings_of(cases), strict=True) if read.median]
