"""Real QRS-T complexes spliced into made-up rhythms.

DS1 has few patients with atrial ectopy, and ties each ventricular shape to one patient. Here any patient gets any
rhythm, P waves and ventricular beats. Signals are slopes, and times are ticks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro.signal.slopes import RATE
from ecgrepro.training.material import bumps

NORMAL, ATRIAL, VENTRICULAR = range(3)
BEFORE, AFTER = 15, 52
BEATS = 160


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
