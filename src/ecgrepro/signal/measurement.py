"""The one measurement of a record's beat: the rate, the intervals and the axes that an ECG cart prints."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError, collected_warnings, warn
from ecgrepro.io.record import Record, resample
from ecgrepro.signal.delineation import COLUMNS, delineate
from ecgrepro.signal.fibrillation import af_probability, flutter_share, is_regular
from ecgrepro.signal.filters import bandpass
from ecgrepro.signal.heart_vector import Axes, frontal_axes
from ecgrepro.signal.median_beat import MedianBeat, median_beat
from ecgrepro.signal.paper_ecgs import as_simultaneous
from ecgrepro.signal.quality import bad_stretches, touch
from ecgrepro.signal.templates import align, beat_windows, group_by_shape, likeness_to_median

RATE = 500.0  # Hz; every record is measured at this rate
MS = 1000 / RATE
MEASURED_SECONDS = 60.0
# Why a record has no P wave to measure from.
FLUTTER = "the atria are active without a pause, as in flutter"
FIBRILLATION = "the beats are irregular and no P wave recurs before them, as in fibrillation"
ABSENT = "no P wave was found before most beats"
UNSTEADY = "what precedes the QRS differs from beat to beat"
ON_T_WAVE = "the P wave lies on the T wave"
PERHAPS_FLUTTER = 0.45  # of `Strip.flutter`
PREMATURE = 0.85  # of the usual interval
_SAME_SHAPE = 0.9  # correlation
_QRS_BAND, _QRS_SPEED, _FOOT_SPEED = 40.0, 0.05, 0.03  # Hz, and shares of the peak speed
_P_HEIGHT = 0.1  # share of the P wave's height
_MOST_BEATS, _HALF = 0.8, 0.5
_ALIKE, _PLAINLY_ALIKE = 0.65, 0.85  # correlations of each beat's P wave with the median one
_PLAIN_FLUTTER = 0.7
_DEEP_IN_T_MS = -20
_FLUTTER_SECONDS = 30  # over longer, a flutter's rate drifts too much to fit one wave


@dataclass(frozen=True, eq=False)
class Strip:
    """The surface leads at RATE, and a row of `delineate` for each beat that can be trusted.

    `waves` also has `interval`, the samples since the beat before; `t_to_p`, those from its T wave to this P wave;
    and `shape`, which is equal for beats that look alike, and 0 for the usual ones.
    """

    record: Record
    waves: pd.DataFrame

    @cached_property
    def is_irregular(self) -> bool:
        """Whether the beat times look like atrial fibrillation."""
        times = self.waves["r_peak"].to_numpy()[: round(4 * MEASURED_SECONDS)] / RATE
        return af_probability(times) > _HALF and not is_regular(times)

    @cached_property
    def flutter(self) -> float:
        """The share of the signal between beats that a flutter wave explains; NaN if the beats are too close."""
        peaks = self.waves["r_peak"]
        return flutter_share(self.record, self.waves[peaks < peaks.min() + _FLUTTER_SECONDS * RATE])


@dataclass(frozen=True, eq=False)
class Measurement:
    """What `measure_ecg` returns. An interval that cannot be measured is NaN, and `reasons` says why.

    `beats` are the rows of `strip.waves` that `median`, the median beat, was made from.
    """

    strip: Strip
    beats: pd.DataFrame
    median: MedianBeat
    why_no_p: str

    @property
    def rate(self) -> float:
        """Beats a minute, as the mean over the whole strip."""
        return 60 / self.median.interval

    @property
    def pr_ms(self) -> float:
        return self._between("p_onset", "qrs_onset")

    @property
    def qrs_ms(self) -> float:
        return self._between("qrs_onset", "qrs_offset")

    @property
    def qt_ms(self) -> float:
        return self._between("qrs_onset", "t_offset")

    @property
    def qtc_ms(self) -> float:
        """QT corrected by Bazett's formula: divided by the root of the strip's mean interval in seconds."""
        return float(self.qt_ms / np.sqrt(self.median.interval))

    @cached_property
    def axes(self) -> Axes:
        """The frontal axes, which need two limb leads."""
        with suppress(InputError):
            axes = frontal_axes(self.strip.record, waves=self.beats)
            return axes._replace(p=np.nan) if self.why_no_p else axes
        return Axes(np.nan, np.nan, np.nan)

    @property
    def reasons(self) -> dict[str, str]:
        """Why each of rate, pr_ms, qrs_ms, qt_ms and qtc_ms that is NaN could not be measured."""
        no_qrs = "no whole beat was found that can be trusted" * bool(np.isnan(self.qrs_ms))
        no_t = no_qrs or "the end of the T wave was not found" * bool(np.isnan(self.qt_ms))
        no_rate = no_qrs or "no two beats follow one another"
        reasons = {"rate": no_rate, "pr_ms": no_qrs or self.why_no_p, "qrs_ms": no_qrs, "qt_ms": no_t}
        reasons["qtc_ms"] = no_t or no_rate
        return {name: reason for name, reason in reasons.items() if np.isnan(getattr(self, name))}

    def lines(self) -> list[str]:
        """Return the measurements as text, a line each."""
        shown = {
            "rate": ("heart", "a minute"),
            "pr_ms": ("PR", "ms"),
            "qrs_ms": ("QRS", "ms"),
            "qt_ms": ("QT", "ms"),
            "qtc_ms": ("QTc", "ms (Bazett, at the strip's mean rate)"),
        }
        reasons = self.reasons
        lines = [
            f"{title:10}"
            + (f"not measured: {reasons[name]}" if name in reasons else f"{getattr(self, name):.0f} {unit}")
            for name, (title, unit) in shown.items()
        ]
        axes = [f"{wave} {at:.0f}°" for wave, at in zip(("P", "QRS", "T"), self.axes, strict=True) if np.isfinite(at)]
        return [*lines, f"{'axes':10}{', '.join(axes) or 'need a beat in two limb leads'}"]

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name):.0f}" for name in ("rate", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms"))
        return f"Measurement({', '.join(values)})"

    def _between(self, start: str, stop: str) -> float:
        return float(MS * (self.median.bounds[stop] - self.median.bounds[start]))


# A rule and the checks of its premises ask about the same record in turn. This holds the last one, with its warnings.
_last: dict[bytes, tuple[Measurement, list[str]]] = {}


def measure_ecg(record: Record, *, seconds: float = MEASURED_SECONDS) -> Measurement:
    """Measure the rate and the intervals of a record's usual beat, as an ECG cart does.

    Parameters
    ----------
    record
        One lead or several. The intervals were checked against a cart on twelve.
    seconds
        How much is read, from the start. Stretches in which no lead can be trusted are left out.

    Returns
    -------
    Measurement
        `rate` in beats a minute, `pr_ms`, `qrs_ms`, `qt_ms`, and `qtc_ms` by Bazett's formula. One that cannot be
        measured is NaN, and `reasons[name]` says why. `axes` has the frontal axes, and `median` the median beat.
    """
    if not 0 < seconds < np.inf:
        raise InputError(f"seconds must be positive, not {seconds:g}")
    start = Record(record.signal[: round(seconds * record.fs)], record.fs, record.leads)
    key = hashlib.sha256(start.signal.tobytes() + repr((start.fs, start.leads)).encode()).digest()
    if not (known := _last.get(key)):
        with collected_warnings() as notes:
            strip = _strip_of(resample(as_simultaneous(start).surface(), RATE))
        known = measure_beats(strip, strip.waves[strip.waves["shape"] == 0]), notes
        _last.clear()
        _last[key] = known
    for note in known[1]:
        warn(note)
    return known[0]


def measure_beats(strip: Strip, beats: pd.DataFrame) -> Measurement:
    """Return the measurement of some rows of `strip.waves`, such as the beats of another shape than the usual one."""
    interval = float(strip.waves["interval"].mean()) / RATE
    if not len(beats):
        nothing = Record(np.full((1, len(strip.record.leads)), np.nan), RATE, strip.record.leads)
        return Measurement(strip, beats, MedianBeat(nothing, pd.Series(np.nan, COLUMNS), interval), "")
    median = median_beat(strip.record, beats[COLUMNS])
    why_no_p, bounds = _why_no_p(strip, beats, median), median.bounds.copy()
    bounds[["qrs_onset", "qrs_offset"]] = _qrs_bounds(median)
    bounds[["p_onset", "p_offset"]] = np.nan if why_no_p else _p_bounds(median, bounds["qrs_onset"])
    return Measurement(strip, beats, MedianBeat(median.beat, bounds, interval), why_no_p)


def _strip_of(record: Record) -> Strip:
    waves = delineate(record)
    peaks, is_bad = waves["r_peak"].to_numpy(int), np.isnan(record.signal).all(axis=1)
    for start, stop in np.round(bad_stretches(record.signal, RATE, peaks) * RATE).astype(int):
        is_bad[start:stop] = True
    is_broken = touch(is_bad, np.r_[0, peaks][:-1], peaks)
    waves = waves.assign(
        interval=waves["r_peak"].diff().mask(is_broken),
        t_to_p=waves["p_onset"] - waves["t_offset"].shift(),
    )
    waves = waves[~is_bad[peaks]]
    if not len(waves):
        return Strip(record, waves.assign(shape=0))
    # The detector marks whichever apex is tallest, so beats are lined up on their whole QRS before they are compared.
    smooth, half = bandpass(record.signal, RATE, 1, 30), round(0.1 * RATE)
    peaks = align(smooth, waves["r_peak"].to_numpy(int), half, round(0.06 * RATE))
    groups = group_by_shape(beat_windows(smooth, peaks, half, half), _SAME_SHAPE)
    for group in np.flatnonzero(np.bincount(groups) > 1):
        peaks[groups == group] = align(smooth, peaks[groups == group], half, round(0.02 * RATE))
    # In bigeminy, the ectopic beats are as many as the others. So the usual shape is that of most beats on time.
    is_on_time = ~(waves["interval"] < PREMATURE * waves["interval"].mean())
    is_whole = waves[["qrs_onset", "qrs_offset"]].notna().all(axis=1)
    counts = np.bincount(groups, is_whole * (is_on_time + 0.1))
    return Strip(record, waves.assign(r_peak=peaks, shape=np.argsort(np.argsort(-counts, kind="stable"))[groups]))


def _qrs_bounds(median: MedianBeat) -> tuple[float, float]:
    """Return where the heart vector starts and stops moving fast, near the wider boundaries that the network gives."""
    if median.between("qrs_onset", "qrs_offset") is None:
        return np.nan, np.nan
    speed = np.linalg.norm(np.gradient(bandpass(median.beat.signal, RATE, None, _QRS_BAND), axis=0), axis=1)
    # Before the network's onset there may be the tail of a P wave, which a delta wave can follow without a lull.
    first, last = max(1, int(median.bounds["qrs_onset"])), int(median.bounds["qrs_offset"]) + round(0.01 * RATE)
    peak, noise = speed[first:last].max(), np.quantile(speed, 0.25)
    level, foot = (min(max(share * peak, 2 * noise), peak / 2) for share in (_QRS_SPEED, _FOOT_SPEED))
    # Nor can the QRS start while the speed is still falling.
    while speed[first + 1] < speed[first] < peak / 4:
        first += 1
    fast = first + np.flatnonzero(speed[first:last] > level)
    # A delta wave gathers speed slowly, so the onset is followed back to a lower speed.
    onset = first + 1 + np.flatnonzero(speed[first : fast[0]] <= foot).max(initial=-1) if len(fast) else last
    return (float(onset), float(fast[-1])) if len(fast) > 1 else (np.nan, np.nan)


def _p_bounds(median: MedianBeat, qrs_onset: float) -> tuple[float, float]:
    """Return the P wave's ends. The network starts it early, so it starts here once it has a tenth of its height."""
    onset, offset = median.bounds["p_onset"], np.fmin(median.bounds["p_offset"], qrs_onset)
    if 0 <= onset < offset - 1:
        wave = bandpass(median.beat.signal[: int(offset)], RATE, None, _QRS_BAND)[int(onset) :]
        height = np.linalg.norm(wave - wave[0], axis=1)
        onset += np.argmax(height > _P_HEIGHT * height.max())
    return onset, offset


def _why_no_p(strip: Strip, beats: pd.DataFrame, median: MedianBeat) -> str:
    """Return why these beats have no P wave to measure from, or nothing if they have one."""
    found, likeness = beats["p_onset"].notna().mean(), 0.0
    if median.between("p_onset", "p_offset"):
        start, stop = (median.bounds[["p_onset", "p_offset"]] - median.bounds["r_peak"]).astype(int)
        smooth = bandpass(strip.record.signal, RATE, 1, 15)
        windows = beat_windows(smooth, beats["r_peak"].to_numpy(int), -start, stop)
        likeness = np.median(
            likeness_to_median(windows - np.linspace(windows[:, 0], windows[:, -1], stop - start, axis=1))
        )
    if strip.flutter >= _PLAIN_FLUTTER or (strip.flutter >= PERHAPS_FLUTTER and strip.is_irregular):
        return FLUTTER
    if (found < _MOST_BEATS or likeness < _PLAINLY_ALIKE) and strip.is_irregular:
        return FIBRILLATION
    if not likeness:
        return ABSENT
    if likeness < _ALIKE:
        return UNSTEADY
    return ON_T_WAVE if MS * beats["t_to_p"].dropna().median() < _DEEP_IN_T_MS else ""
