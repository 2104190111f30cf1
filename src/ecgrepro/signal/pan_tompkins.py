"""Pan-Tompkins QRS detection, for one lead or several.

The stages are the original's: band-pass, derivative, square, moving window, adaptive thresholds
with a T-wave test and search-back. Two things are added. The integrated signal is divided by the
height of the beats around it, so that no artefact or change of gain leaves the thresholds stuck.
And leads are averaged, each weighted by how far its beats stand out at that time.

Stored models were trained on these beats, so the output must not change.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro.signal.filters import butterworth, filter_both_ways
from ecgrepro.signal.templates import extremes

BAND = (5.0, 15.0)
WORKING_RATE = 120.0
INTEGRATION = 0.12
REFRACTORY = 0.2
T_WAVE_ZONE = 0.36
APEX_REACH = 0.08
BLOCK = 2.0  # long enough to hold a beat at 30 a minute
NEIGHBOUR_BLOCKS = 3
THRESHOLD = 0.3
SEARCH_BACK_AFTER = 1.5
T_RATIO = 0.5
LEAST_CONTRAST = 3.0


def band_slopes(leads: np.ndarray, fs: float, band: tuple[float, float] = BAND) -> tuple[np.ndarray, float]:
    """The first two stages: each lead's band-passed derivative, samples x leads, and its rate."""
    step = max(1, int(fs / WORKING_RATE))
    return np.array([_filtered_slope(lead, step, fs / step, band) for lead in leads.T]).T, fs / step


def pan_tompkins(
    leads: np.ndarray, fs: float, band: tuple[float, float] = BAND, slopes: np.ndarray | None = None
) -> np.ndarray:
    """The sample of each QRS apex. `slopes`, from `band_slopes`, spares the filtering."""
    step = max(1, int(fs / WORKING_RATE))
    rate = fs / step
    block = round(BLOCK * rate)
    total = np.zeros(len(leads) // step)
    weights = np.zeros((leads.shape[1], -(-len(total) // block)))
    heights = np.zeros_like(weights)
    for index, lead in enumerate(leads.T):
        slope = _filtered_slope(lead, step, rate, band) if slopes is None else np.ascontiguousarray(slopes[:, index])
        envelope = _integrate(slope, round(INTEGRATION * rate / 2))
        heights[index], weights[index] = _heights_and_weights(envelope, block)
        _accumulate(total, envelope, weights[index] / heights[index], block)
    combined = np.zeros_like(total)
    _accumulate(combined, total, 1 / np.maximum(weights.sum(axis=0), 1e-300), block)
    peaks = _classify(combined, _candidates(combined, round(REFRACTORY * rate)), rate)
    # Clear and tall, so that the choice does not flip between two clean leads.
    merit = np.sqrt(weights).mean(axis=1) * np.median(heights, axis=1)
    return _apexes(leads, np.argsort(-merit, kind="stable"), peaks * step + step // 2, fs)


def detector_stages(lead: np.ndarray, fs: float) -> tuple[dict[str, np.ndarray], float]:
    """The detector's intermediate signals for one lead, and their rate."""
    step = max(1, int(fs / WORKING_RATE))
    rate = fs / step
    slope = _filtered_slope(lead, step, rate, BAND)
    integrated = _integrate(slope, round(INTEGRATION * rate / 2)) ** 2
    stages = {"band-pass": np.cumsum(slope), "derivative": slope, "square": slope**2, "integral": integrated}
    return stages, rate


def _filtered_slope(lead: np.ndarray, step: int, rate: float, band: tuple[float, float]) -> np.ndarray:
    pad = round(rate / 2)
    slope = _differences(np.ascontiguousarray(lead), step, pad)
    high, low = butterworth(2, band[0], rate, highpass=True), butterworth(2, band[1], rate, highpass=False)
    filter_both_ways(slope, np.concatenate([high, low]))
    return slope[pad:-pad]


@kernel
def _differences(lead: np.ndarray, step: int, pad: int) -> np.ndarray:
    """Steps between sums of `step` samples. Differencing first means that a gap leaves no edge."""
    count = len(lead) // step
    out = np.zeros(count + 2 * pad)
    previous, missed = 0.0, 3
    for i in range(count):
        total = 0.0
        for j in range(step):
            total += lead[i * step + j]
        if not np.isfinite(total):
            missed += 1
            continue
        if missed < 3:
            for back in range(missed + 1):
                out[pad + i - back] = (total - previous) / (missed + 1)
        previous, missed = total, 0
    return out


@kernel
def _integrate(slope: np.ndarray, half: int) -> np.ndarray:
    """The root of the summed squares in a centred window."""
    padded = np.zeros(len(slope) + 2 * half)
    for i in range(len(slope)):
        padded[half + i] = slope[i] * slope[i]
    out = np.zeros(len(slope))
    # Not a running sum, which would carry the rounding error of an artefact to the end.
    for start in range(0, len(out), 2048):
        part = out[start : start + 2048]
        for shift in range(2 * half + 1):
            source = padded[start + shift :]
            for i in range(len(part)):
                part[i] += source[i]
        for i in range(len(part)):
            part[i] = np.sqrt(part[i])
    return out


def _heights_and_weights(envelope: np.ndarray, block: int) -> tuple[np.ndarray, np.ndarray]:
    """For each block, the usual height of a beat around it, and the trust that the lead earns."""
    starts = np.arange(0, len(envelope), block)
    tallest = np.maximum.reduceat(envelope, starts)
    live = tallest > max(1e-5 * np.quantile(tallest, 0.95), 1e-20)
    if not live.any():
        return np.ones(len(starts)), np.zeros(len(starts))
    thinned = np.pad(envelope, (0, -len(envelope) % block), mode="reflect").reshape(-1, block)[:, ::6]
    floor = np.sort(thinned, axis=1)[:, thinned.shape[1] // 4]

    height = np.full(len(starts), np.inf)
    height[live] = _running_median(tallest[live])
    contrast = height / np.maximum(floor, height / 30, where=live, out=np.ones(len(starts)))
    # A pause holds only noise. That must not be scaled up until it passes for beats.
    usual = np.median(tallest[live])
    is_pause = live & (height < usual / 4)
    is_pause[live] &= _running_median(contrast[live]) < 2 * LEAST_CONTRAST
    height[is_pause | ~live] = usual
    surprise = np.maximum(tallest / height / 2, 1)
    return height, np.where(live, np.minimum(contrast, 30) / surprise, 0) ** 2


def _running_median(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, NEIGHBOUR_BLOCKS, mode="reflect")
    return np.sort(sliding_window_view(padded, 2 * NEIGHBOUR_BLOCKS + 1), axis=1)[:, NEIGHBOUR_BLOCKS]


@kernel
def _accumulate(total: np.ndarray, values: np.ndarray, factors: np.ndarray, block: int) -> None:
    for index in range(len(factors)):
        target, source = total[index * block : (index + 1) * block], values[index * block :]
        for i in range(len(target)):
            target[i] += factors[index] * source[i]


@kernel
def _candidates(envelope: np.ndarray, refractory: int) -> np.ndarray:
    """Local maxima, of which only the tallest survives within a refractory period."""
    peaks = np.empty(len(envelope) // refractory + 2, np.int64)
    count = 0
    last = len(envelope) - 1
    for i in range(len(envelope)):
        here = envelope[i]
        if here < 0.05 or (i > 0 and here <= envelope[i - 1]) or (i < last and here < envelope[i + 1]):
            continue
        if count == 0 or i - peaks[count - 1] >= refractory:
            peaks[count] = i
            count += 1
        elif here > envelope[peaks[count - 1]]:
            peaks[count - 1] = i
    return peaks[:count]


def _classify(envelope: np.ndarray, peaks: np.ndarray, rate: float) -> np.ndarray:
    """On an envelope in which a usual beat has height 1."""
    is_beat = np.zeros(len(peaks), bool)
    _decide(peaks, envelope[peaks], is_beat, rate)
    beats = peaks[is_beat]
    is_kept = np.ones(len(beats), bool)
    _drop_interlopers(beats, envelope[beats], _usual_intervals(beats), is_kept, rate)
    return beats[is_kept]


@kernel
def _decide(peaks: np.ndarray, heights: np.ndarray, is_beat: np.ndarray, rate: float) -> None:
    """Pan and Tompkins' decision rules."""
    signal_level, noise_level, interval = 1.0, 0.1, rate
    last: Any = np.int64(-1)  # a plain -1 would have the search-back compiled twice
    for i in range(len(peaks)):
        threshold = noise_level + THRESHOLD * (signal_level - noise_level)
        since = peaks[i] - peaks[last] if last >= 0 else np.inf
        is_t_wave = since < T_WAVE_ZONE * rate and heights[i] < T_RATIO * min(heights[last], 2.0)
        if heights[i] < threshold or is_t_wave:
            noise_level += (min(heights[i], 0.5) - noise_level) / 8
            continue
        is_beat[i] = True
        if last >= 0:
            found = _search_back(peaks, heights, is_beat, last, i, threshold / 2, interval, rate)
            interval += (min(since / (found + 1), 2 * rate) - interval) / 8
        signal_level += (min(heights[i], 1.0) - signal_level) / 8
        last = i


@inner
def _search_back(
    peaks: np.ndarray,
    heights: np.ndarray,
    is_beat: np.ndarray,
    first: int,
    last: int,
    threshold: float,
    interval: float,
    rate: float,
) -> int:
    """Fill each overlong interval between two beats with its tallest candidate; return how many."""
    found = 0
    while first < last:
        following = first + 1
        while not is_beat[following]:
            following += 1
        best = -1
        if peaks[following] - peaks[first] > SEARCH_BACK_AFTER * interval:
            for i in range(first + 1, following):
                is_clear = peaks[i] - peaks[first] > min(T_WAVE_ZONE * rate, 0.7 * interval)
                is_clear &= peaks[following] - peaks[i] > min(0.3 * rate, 0.6 * interval)
                if is_clear and heights[i] > (threshold if best < 0 else heights[best]):
                    best = i
        if best < 0:
            first = following
        else:
            is_beat[best] = True
            found += 1
    return found


def _usual_intervals(beats: np.ndarray, reach: int = 8) -> np.ndarray:
    """For each beat, the median of the intervals either side."""
    padded = np.pad(np.diff(beats).astype(float), reach, constant_values=np.inf)
    around = np.sort(sliding_window_view(padded, 2 * reach), axis=1)
    rows, counts = np.arange(len(around)), np.isfinite(around).sum(axis=1)
    return (around[rows, (counts - 1) // 2] + around[rows, counts // 2]) / 2


@kernel
def _drop_interlopers(
    beats: np.ndarray, heights: np.ndarray, usual: np.ndarray, is_kept: np.ndarray, rate: float
) -> None:
    """A small peak that splits an ordinary interval in two is a P wave or noise."""
    before = 0
    for k in range(1, len(beats) - 1):
        if heights[k] < 0.7 * min(heights[before], heights[k + 1], 1.2):
            nearest = min(beats[k] - beats[before], beats[k + 1] - beats[k])
            is_split = beats[k + 1] - beats[before] < 1.25 * usual[k]
            if is_split or (nearest < 0.3 * rate and nearest < usual[k] / 2):
                is_kept[k] = False
                continue
        before = k


def _apexes(leads: np.ndarray, preference: np.ndarray, peaks: np.ndarray, fs: float) -> np.ndarray:
    apexes = np.full(len(peaks), -1)
    for index in preference:
        todo = np.flatnonzero(apexes < 0)
        if not len(todo):
            break
        where, size = extremes(leads[:, index], peaks[todo], round(APEX_REACH * fs))
        # One polarity for the record, so that an RS complex is not marked now on R and now on S.
        usual = int(np.median(size[1] - size[0]) > 0)
        chosen = np.where(size[1 - usual] > 2 * size[usual], where[1 - usual], where[usual])
        apexes[todo] = np.where(size.max(axis=0) > 0, chosen, -1)
    return np.unique(apexes[apexes >= 0])
