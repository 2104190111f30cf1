"""The discrete Stockwell transform, computed a block of frequencies at a time."""

import math

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro._runtime.parallel import threaded_map
from ecgrepro.errors import InputError

MAX_CELLS = 500_000_000
_BLOCK_BYTES = 2**21


def stockwell(
    x: ArrayLike, fs: float, fmin: float, fmax: float, step: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The Stockwell transform, by its defining sum: a cosine of amplitude A has magnitude A / 2.

    Parameters
    ----------
    x
        A finite series.
    fs, fmin, fmax
        The sampling rate and the band, in Hz.
    step
        The spacing of the rows in Hz, each moved to its nearest DFT bin. By default, every bin.

    Returns
    -------
    frequencies, transform
        The transform is complex, frequencies x time.
    """
    return _transform(x, fs, fmin, fmax, step, np.complex128, magnitudes=False)


def stockwell_magnitudes(
    x: ArrayLike, fs: float, fmin: float, fmax: float, step: float | None = None, *, double: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return the magnitude of `stockwell`, without holding the complex transform.

    Single precision is faster. Its seventh digit follows the last bit of `x`, so features use `double`.
    """
    return _transform(x, fs, fmin, fmax, step, np.complex128 if double else np.complex64, magnitudes=True)


def _transform(
    x: ArrayLike, fs: float, fmin: float, fmax: float, step: float | None, dtype: type, *, magnitudes: bool
) -> tuple[np.ndarray, np.ndarray]:
    series = np.asarray(x, dtype=np.float64)
    if series.ndim != 1 or not len(series) or not np.isfinite(series).all():
        raise InputError("the Stockwell transform needs a one-dimensional series without NaN or infinity")
    n = len(series)
    bins = _bins(n, fs, fmin, fmax, step)
    if len(bins) * n > MAX_CELLS:
        raise InputError(f"{len(bins):,} frequencies x {n:,} samples is over {MAX_CELLS:,} cells; set a step")
    # A power of two, which changes no digit, and keeps squares within the range of single precision.
    scale = math.ldexp(0.5, math.frexp(np.abs(series).max())[1]) if magnitudes else 1.0
    spectrum: np.ndarray = np.tile(scipy.fft.fft(series / scale), 2).astype(dtype)
    part = spectrum.real.dtype
    out: np.ndarray = np.empty((len(bins), n), part if magnitudes else dtype)
    floor = float(np.finfo(dtype).eps) ** 1.5
    rows = max(8, _BLOCK_BYTES // (n * spectrum.itemsize) // 8 * 8)

    def fill(start: int) -> None:
        block: np.ndarray = np.empty((len(bins[start : start + rows]), n), dtype)
        _window(spectrum.view(part), bins[start : start + rows], floor, block.view(part))
        voices = scipy.fft.ifft(block, overwrite_x=True)
        if magnitudes:
            _magnitudes(voices.view(part).ravel(), part.type(scale), out[start : start + rows].ravel())
        else:
            out[start : start + rows] = voices

    threaded_map(fill, range(0, len(bins), rows))
    return bins * fs / n, out


def _bins(n: int, fs: float, fmin: float, fmax: float, step: float | None) -> np.ndarray:
    if not 0 <= fmin <= fmax <= fs / 2 or (step is not None and not step > 0):
        raise InputError(f"needs 0 <= fmin <= fmax <= {fs / 2:g} Hz and a positive step")
    first, last = math.ceil(fmin * n / fs - 1e-9), math.floor(fmax * n / fs + 1e-9)
    if first > last:
        raise InputError(f"no DFT bin lies between {fmin:g} and {fmax:g} Hz")
    if step is None or step <= fs / n:
        return np.arange(first, last + 1)
    wanted = np.arange(fmin, fmax + step * 1e-9, step)
    return np.unique(np.round(wanted * n / fs).astype(np.int64).clip(first, last))


@kernel
def _magnitudes(parts: np.ndarray, scale: float, out: np.ndarray) -> None:
    """np.abs guards against overflow, which makes it cost more than the transform."""
    for i in range(len(out)):
        real, imaginary = parts[2 * i], parts[2 * i + 1]
        out[i] = scale * np.sqrt(real * real + imaginary * imaginary)


@kernel
def _window(spectrum: np.ndarray, bins: np.ndarray, floor: float, block: np.ndarray) -> None:
    """Each row gets the spectrum, shifted to its bin, under a Gaussian that stops at `floor`.

    `spectrum` and `block` hold real and imaginary parts in turn. Plain loops over those compile to vector code.
    """
    n = block.shape[1] // 2
    for row, centre in enumerate(bins):
        voice, shifted = block[row], spectrum[2 * centre :]
        # exp(-a k^2) by two multiplications a point.
        a = 2 * math.pi**2 / max(centre, 1) ** 2
        reach = min(n // 2, int(math.sqrt(-math.log(floor) / a))) if centre else 0
        gaussian, ratio, change = 1.0, math.exp(-a), math.exp(-2 * a)
        voice[0] = voice[1] = 1.0
        for k in range(1, reach + 1):
            if k % 256 == 0:  # before rounding errors add up
                gaussian, ratio = math.exp(-a * (k - 1) ** 2), math.exp(-a * (2 * k - 1))
            gaussian *= ratio
            ratio *= change
            up, down = np.uint64(2 * k), np.uint64(2 * (n - k))
            voice[up] = voice[up + np.uint64(1)] = voice[down] = voice[down + np.uint64(1)] = gaussian
        first, last = 2 * reach + 2, max(2 * (n - reach), 2 * reach + 2)
        _multiply(voice[:first], shifted)
        _multiply(voice[last:], shifted[last:])
        between = voice[first:last]
        for i in range(len(between)):
            between[i] = 0.0


@inner
def _multiply(values: np.ndarray, factors: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] *= factors[i]
