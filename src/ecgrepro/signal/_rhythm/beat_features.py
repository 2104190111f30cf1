"""What tells beats apart: their timing, and their QRS and P wave against the patient's own."""

import numpy as np

from ecgrepro.signal._rhythm.intervals import running
from ecgrepro.signal.slopes import RATE

BEATS_A_PART = 250
QRS = np.arange(-13, 14)
QRST = np.arange(-14, 36)
P_WAVE = np.arange(-40, -7)
LATE_SHARE = 0.2
_JUMP = 0.17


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
