"""Normal, supraventricular and ventricular beats, told apart by their timing and by the shape of their waves."""

from collections import deque
from statistics import median

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ecgrepro.io.record import Record
from ecgrepro.signal.beats import given_or_detected
from ecgrepro.signal.intervals import running
from ecgrepro.signal.network import Network, scores, shipped
from ecgrepro.signal.slopes import RATE, slope_of

KINDS = ("N", "S", "V")
FEWEST_BEATS = 3
# The longest interval of an atrial beat, as a share of the normal ones before it: early in a run, and later.
_EARLY, _IN_A_RUN, _SHORT_RUN = 0.9, 0.8, 4
_STARTED, _GOES_ON, _STEADY = 2, 0.75, 0.12
BEATS_A_PART = 250
QRS = np.arange(-13, 14)
QRST = np.arange(-14, 36)
P_WAVE = np.arange(-40, -7)
LATE_SHARE = 0.2
_JUMP = 0.17


def classify_beats(record: Record, *, beats: ArrayLike | None = None) -> pd.DataFrame:
    """Label each beat by its timing, and by its QRS and P wave against the patient's own.

    Parameters
    ----------
    beats
        The beats' samples, ascending, if they are known already.

    Returns
    -------
    DataFrame
        A row a beat: `sample`, and `kind`, which is "S" for a premature supraventricular beat, "V" for a
        ventricular one, and otherwise "N". Conducted beats in AF are "N", and so are all of fewer than three.
    """
    return classified_by(record, beats, "kinds")


def classified_by(record: Record, beats: ArrayLike | None, networks: str) -> pd.DataFrame:
    surface = record.surface()
    samples = given_or_detected(surface, beats)
    kinds = np.zeros(len(samples), int)
    if len(samples) >= FEWEST_BEATS:
        kinds = kind_scores(describe_record(surface.signal, record.fs, samples), shipped(networks)).argmax(axis=1)
        kinds = (
            kinds
            if networks == "kinds_ds1"
            else _only_premature(kinds, np.diff(samples, prepend=2 * samples[0] - samples[1]))
        )
    return pd.DataFrame({"sample": samples, "kind": np.array(KINDS)[kinds]})


def _only_premature(kinds: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Hold the S beats to the timing of the last normal ones.

    The networks see only a few beats, so the middle of a long atrial run and a sinus tachycardia look alike to them.
    An S beat must come early, and a run goes on for as long as it stays fast and steady.
    """
    checked, normal, run, before = kinds.tolist(), deque[float](maxlen=9), 0, np.inf
    for at, interval in enumerate(intervals.tolist()):
        share = interval / median(normal) if normal else 0
        if checked[at] == 1 and share > (_EARLY if run < _SHORT_RUN else _IN_A_RUN):
            checked[at] = 0
        elif checked[at] == 0 and run >= _STARTED and 0 < share < _GOES_ON and abs(interval / before - 1) < _STEADY:
            checked[at] = 1
        if checked[at] == 0:
            normal.append(interval)
        run, before = (0, run + 1, run)[checked[at]], interval
    return np.array(checked)


def describe_record(leads: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    slopes = [slope_of(lead, fs) for lead in leads.T]
    return describe_beats(slopes, (beats + 0.5) * RATE / fs)


def kind_scores(rows: np.ndarray, committee: dict[str, Network]) -> np.ndarray:
    """Each network reads as many of the leading columns as it has inputs."""
    return np.mean([scores(network, rows[:, : network[0].weights.shape[1]]) for network in committee.values()], axis=0)


def describe_beats(slopes: list[np.ndarray], ticks: np.ndarray) -> np.ndarray:
    """A row of features for each of three or more beats, the same for any gain, polarity and order of leads."""
    intervals = (np.diff(ticks) / RATE).clip(0.15, 3)
    before, after = (
        np.log(np.r_[np.median(intervals[:9]), intervals]),
        np.log(np.r_[intervals, np.median(intervals[-9:])]),
    )
    # Pairs are averaged first, so that bigeminy does not pull the reference to one of its two lengths.
    usual = running(np.median, np.logaddexp(before, after) - np.log(2), 15)
    earliness, pause = before - usual, after - usual
    change = np.diff(before, prepend=before[0])
    ranked = running(np.sort, before, 61)
    jitter = running(np.sort, np.abs(change), 31)
    timing = [3 * earliness, 3 * pause, 3 * change, 3 * (after - before), before, usual]
    timing += [2 * (before - ranked[:, rank]) for rank in (6, 30, 48, 56)]
    timing += [np.log(jitter[:, rank] + 0.015) / 2 + 1.5 for rank in (6, 15, 25)]
    timing += [np.arcsinh(values / (jitter[:, 10] + 0.015)) / 2 for values in (earliness, change)]
    parts = np.array_split(np.arange(len(ticks)), max(1, round(len(ticks) / BEATS_A_PART)))
    shapes = [_shapes(slopes, ticks[part], before[part], earliness[part], pause[part]) for part in parts]
    return np.vstack([timing, np.hstack(shapes), _course(before)]).T.clip(-4, 4).astype(np.float32, order="C")


def _course(before: np.ndarray) -> list[np.ndarray]:
    """Describe the rhythm around each beat, from the logarithms of the intervals.

    An atrial run starts and ends with a jump, however long it lasts. Sinus arrhythmia swings without one, and ectopic
    beats repeat their timing.
    """
    change = np.diff(before, prepend=before[0])
    is_jump = np.abs(change) > _JUMP
    starts, stretch = np.r_[0, np.flatnonzero(is_jump)], np.cumsum(is_jump)
    lengths = np.diff(starts, append=len(before))
    opening, closing = change[starts][stretch], np.r_[change[starts[1:]], 0][stretch]
    level = np.bincount(stretch, before) / lengths
    wander = (np.bincount(stretch, np.abs(change) * ~is_jump) / lengths)[stretch]
    course = [2 * opening, 2 * closing, np.log(lengths.clip(max=20))[stretch] / 3, 20 * wander]
    course += [2 * (level[stretch] - level[(stretch + step).clip(0, len(level) - 1)]) for step in (-2, 2)]
    for lag in (2, 3):
        echo = np.abs(before - np.roll(before, lag))
        course.append(np.log(running(np.median, echo, 9) + 0.015) / 2 + 1.5)
    ranked = running(np.sort, change, 41)
    turn = running(np.mean, change * np.roll(change, 1), 41) / (running(np.mean, change**2, 41) + 1e-4)
    return [*course, 3 * ranked[:, 3], 3 * ranked[:, 37], 2 * turn]


def _shapes(
    slopes: list[np.ndarray], ticks: np.ndarray, before: np.ndarray, earliness: np.ndarray, pause: np.ndarray
) -> np.ndarray:
    """Features x beats, for a few minutes of the record."""
    centres = [_centres(slope, ticks) for slope in slopes]
    complexes = np.array([_cut(slope, at, QRS) for slope, at in zip(slopes, centres, strict=True)])
    alike = _similarity(complexes, complexes)
    # Each lead has a say in proportion to how steady its beats are.
    unsteadiness = 1 - np.median(np.sort(alike, axis=2)[:, :, -min(6, len(ticks) // 2 + 1)], axis=1)
    say = _shares(1 / (unsteadiness + 0.02))
    is_kin = np.tensordot(say, alike, 1) > 1 - np.clip(0.08 + 3 * say @ unsteadiness, 0, 0.5)
    np.fill_diagonal(is_kin, True)
    kin = _shares(is_kin.astype(np.float32))

    widths = _widths(complexes)
    width = say @ widths
    # The usual beat is of a kind that is common, on time and narrow.
    is_usual = is_kin[np.argmax(is_kin @ (np.where(earliness > -0.08, 1, 0.25) / width**2))]
    is_late = is_usual & (before >= np.quantile(before[is_usual], 1 - LATE_SHARE))

    waves = np.array([_cut(slope, at, QRST) for slope, at in zip(slopes, centres, strict=True)]).cumsum(axis=2)
    waves -= waves.mean(axis=2, keepdims=True)
    features = [np.log(width / 3), 2 * say @ np.log(widths / np.median(widths[:, is_usual], axis=1, keepdims=True))]
    for windows in (complexes, waves):
        template = np.median(windows[:, is_usual], axis=1, keepdims=True)
        unlike = np.log(1.01 - _similarity(windows, template)[:, :, 0])
        surprise = unlike - np.median(unlike[:, is_usual], axis=1, keepdims=True)
        size = np.log((_power(windows) + 1e-30) / (_power(template) + 1e-30))
        features += [say @ unlike / 2 + 1, say @ surprise / 2, surprise.min(axis=0) / 2, say @ size / 2]
    features += list(_p_waves(slopes, centres, is_usual, is_late, kin))
    features += _against_usual_pairs(before, is_usual)
    of_kin = [kin @ values for values in (3 * earliness, 3 * pause, features[1], features[2], features[6])]
    return np.array(
        [
            *features,
            *of_kin,
            np.sqrt(is_kin.mean(axis=1)),
            np.full(len(ticks), np.log(say @ unsteadiness + 0.01) / 2 + 1.5),
        ]
    )


def _against_usual_pairs(before: np.ndarray, is_usual: np.ndarray) -> list[np.ndarray]:
    """Each interval against those between usual beats, which the pauses after ventricular beats do not lengthen."""
    pairs = np.flatnonzero(is_usual & np.roll(is_usual, 1))
    if len(pairs) < 2:
        pairs = np.arange(len(before))
    ranked = running(np.sort, before[pairs], 21)
    return [3 * (before - np.interp(np.arange(len(before)), pairs, ranked[:, rank])) for rank in (10, 18)]


def _p_waves(
    slopes: list[np.ndarray], centres: list[np.ndarray], is_usual: np.ndarray, is_late: np.ndarray, kin: np.ndarray
) -> np.ndarray:
    """Against the P wave of beats that were waited for, which is the sinus one even if most beats are ectopic."""
    levels = np.array([_cut(slope, at, P_WAVE) for slope, at in zip(slopes, centres, strict=True)]).cumsum(axis=2)
    windows = levels[:, :, 4:] - levels[:, :, :-4]
    windows -= windows.mean(axis=2, keepdims=True)
    # Only where the P wave lies, since an early beat has the T wave before it in its window.
    outline = np.median(windows[:, is_late], axis=1, keepdims=True) ** 2
    windows *= np.sqrt(_shares(np.sum([np.roll(outline, shift, axis=2) for shift in range(-4, 5)], axis=0) + 1e-30))
    sinus, common = (np.median(windows[:, beats], axis=1, keepdims=True) for beats in (is_late, is_usual))
    to_sinus, to_common = (_similarity(windows, template)[:, :, 0] for template in (sinus, common))
    clarity = np.median(to_sinus[:, is_late], axis=1)
    say = _shares(1 / (1.05 - clarity))
    likeness = say @ to_sinus
    surprise = np.log((1.03 - to_sinus) / (1.03 - clarity[:, None]))
    steadiness = say @ _similarity(windows, windows)[:, np.arange(len(likeness)), np.arange(len(likeness)) - 1]
    nearby = [running(np.mean, values, 15) for values in (likeness, steadiness)]
    columns = [likeness, say @ to_common, say @ surprise / 2, kin @ likeness, *nearby]
    return np.array([*columns, np.full(len(likeness), say @ clarity)])


def _centres(slope: np.ndarray, ticks: np.ndarray) -> np.ndarray:
    """The middle of each QRS's steep part. Unlike the apex, it does not jump from one deflection to another."""
    for _ in range(2):
        energy = _cut(slope, ticks, QRS).astype(float) ** 2 * np.hanning(len(QRS) + 6)[3:-3]
        ticks = ticks + _shares(energy + 1e-40) @ QRS
    return ticks


def _widths(complexes: np.ndarray) -> np.ndarray:
    return np.sqrt(_shares(complexes**2 + 1e-30) @ QRS**2 + 0.5)


def _cut(slope: np.ndarray, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Beats x offsets, between ticks too."""
    whole = np.floor(centres).astype(int)
    values = slope[(whole[:, None] + np.r_[offsets, offsets[-1] + 1]).clip(0, len(slope) - 1)]
    return (values[:, :-1] + (centres - whole)[:, None] * np.diff(values)).astype(np.float32)


def _similarity(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """Leads x these x those: 1 for equal waves, and less if shape or size differs."""
    return 2 * these @ those.transpose(0, 2, 1) / (_power(these)[:, :, None] + _power(those)[:, None] + 1e-30)


def _power(windows: np.ndarray) -> np.ndarray:
    return np.einsum("lbt,lbt->lb", windows, windows)


def _shares(values: np.ndarray) -> np.ndarray:
    return values / values.sum(axis=-1, keepdims=True)
