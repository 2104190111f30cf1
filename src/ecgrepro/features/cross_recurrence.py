"""Recurrence under PyRQA's conventions, and cross-recurrence at an exact rate without a distance matrix.

A row of the plot is a run of 64-bit words. Lines are counted by shifts and population counts,
a strip of rows at a time. The radius is an order statistic of all the distances: a sample
brackets it, and one pass keeps only the distances inside the bracket.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgrepro._runtime.bits import popcount
from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro._runtime.parallel import threaded_map
from ecgrepro.errors import InputError
from ecgrepro.features.embedding import embed, squared_distances

MAX_LINE = 32
_STRIP = 512
Coordinates = tuple[np.ndarray, ...]


@dataclass(frozen=True)
class CrossRQA:
    """Measures of a cross-recurrence plot. A mean length is NaN where there is no line."""

    radius: float
    rate: float
    det: float
    l: float  # noqa: E741
    lam: float
    tt: float


def cross_rqa(
    x: ArrayLike, y: ArrayLike, *, dim: int, delay: int, rate: float, min_line: int = 2, norm: str = "euclidean"
) -> CrossRQA:
    """Quantify the cross-recurrence plot of two series.

    There is no Theiler window and no rescaling.

    Parameters
    ----------
    x, y
        Finite series, of any two lengths. A vertical line holds x's index fixed while y's runs.
    dim, delay
        The embedding.
    rate
        The radius is the smallest distance at which this share of pairs is at or under it.
    min_line
        The fewest points that make a line.
    norm
        "euclidean" or "maximum".
    """
    if not 0 < rate <= 1:
        raise InputError(f"the recurrence rate is a fraction above 0 and up to 1, not {rate}")
    if not 1 <= min_line <= MAX_LINE:
        raise InputError(f"the shortest line must have 1 to {MAX_LINE} points, not {min_line}")
    plot = _Plot(x, y, dim, delay, norm)
    radius = math.sqrt(plot.ranked_square(pairs_needed(rate, plot.pairs)))
    bound = _largest_square(radius)
    counts = threaded_map(lambda start: plot.count_lines(start, bound, min_line), plot.strips)
    points, *starts = np.sum(counts, axis=0).tolist()
    measures = []
    # A line of n points holds n - k + 1 runs of k, so two run counts give lines and points.
    for runs, longer_runs in (starts[:2], starts[2:]):
        lines = runs - longer_runs
        in_lines = min_line * lines + longer_runs
        measures += [in_lines / points, in_lines / lines if lines else math.nan]
    return CrossRQA(radius, points / plot.pairs, *measures)


def cross_recurrence_plot(
    x: ArrayLike, y: ArrayLike, *, dim: int, delay: int, radius: float, norm: str = "euclidean"
) -> np.ndarray:
    """The plot itself, as booleans with a row for each x."""
    plot = _Plot(x, y, dim, delay, norm)
    words = _recurrence_words(plot.x, plot.y, plot.maximum, plot.boxes, 0, plot.rows, _largest_square(radius))
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")[:, : plot.columns].astype(bool)


def pairs_needed(rate: float, pairs: int) -> int:
    """The least k for which k / pairs >= rate; rate * pairs can round either way."""
    near = math.ceil(rate * pairs)
    return next(k for k in (near - 1, near, near + 1) if k / pairs >= rate)


def _largest_square(radius: float) -> float:
    """Several neighbouring floats share a square root, and all of them are at the radius."""
    square = radius * radius
    while math.sqrt(square) > radius:
        square = math.nextafter(square, 0)
    while math.sqrt(larger := math.nextafter(square, math.inf)) <= radius:
        square = larger
    return square


class _Plot:
    def __init__(self, x: ArrayLike, y: ArrayLike, dim: int, delay: int, norm: str) -> None:
        if norm not in ("euclidean", "maximum"):
            raise InputError(f"the norm is 'euclidean' or 'maximum', not {norm!r}")
        # None or True, not a boolean: Numba then compiles the choice away.
        self.maximum = True if norm == "maximum" else None
        series = [np.asarray(one, dtype=np.float64) for one in (x, y)]
        if any(one.ndim != 1 or not (np.abs(one) < 1e150).all() for one in series):
            raise InputError("cross-recurrence needs two one-dimensional series without NaN or infinity")
        across, along = (embed(one, dim, delay).T for one in series)
        self.rows, self.columns = across.shape[1], along.shape[1]
        self.pairs = self.rows * self.columns
        self.strips = range(0, self.rows, _STRIP)
        # Tuples, so that Numba compiles for this dimension and unrolls the loop over it.
        self.x = tuple(np.array(across, order="C"))
        padded = np.pad(along, ((0, 0), (0, -self.columns % 64)), constant_values=np.inf)
        self.y = tuple(np.ascontiguousarray(padded))
        words = padded.reshape(dim, -1, 64)
        self.boxes = np.ascontiguousarray(np.stack([words.min(axis=2).T, words.max(axis=2).T], axis=2))

    def ranked_square(self, rank: int) -> float:
        """The rank-th smallest squared distance, counting from 1."""
        size = min(self.pairs, int(self.pairs ** (2 / 3) / 2) + 100)
        sample = _sample_squares(self.x, self.y, self.maximum, self.columns, size)
        share = rank / self.pairs
        margin = 3.5 * math.sqrt(size * share * (1 - share)) + 2
        while True:
            below, above = math.floor(share * size - margin), math.ceil(share * size + margin)
            ordered = np.partition(sample, [max(below, 0), min(above, size - 1)])
            low = ordered[below] if below >= 0 else -1.0
            high = ordered[above] if above < size else np.finfo(np.float64).max
            if (square := self._select(rank, low, high)) is not None:
                return square
            margin *= 4

    def _select(self, rank: int, low: float, high: float) -> float | None:
        strips = threaded_map(
            lambda start: _bracket(
                self.x, self.y, self.maximum, self.boxes, start, min(start + _STRIP, self.rows), low, high
            ),
            self.strips,
        )
        under, at_low, at_high = np.sum([counts for counts, _ in strips], axis=0).tolist()
        between = np.concatenate([squares for _, squares in strips])
        place = rank - under - at_low
        if rank <= under or place > len(between) + at_high:
            return None
        if 0 < place <= len(between):
            between.partition(place - 1)
            return float(between[place - 1])
        return low if place <= 0 else high

    def count_lines(self, start: int, bound: float, length: int) -> np.ndarray:
        stop = min(start + _STRIP, self.rows)
        words = _recurrence_words(self.x, self.y, self.maximum, self.boxes, start, min(stop + length, self.rows), bound)
        return _count_runs(words, stop - start, length)


@inner
def _combine(total: float, step: float, maximum: bool | None) -> float:
    return total + step * step if maximum is None else max(total, step * step)


@inner
def _square(x: Coordinates, y: Coordinates, maximum: bool | None, i: int, j: int) -> float:
    total = 0.0
    for d in range(len(x)):
        # Unsigned, or the check for a negative index stops the loop from being vectorised.
        step = x[d][np.uint64(i)] - y[d][np.uint64(j)]
        total = _combine(total, step, maximum)
    return total


@inner
def _square_range(x: Coordinates, maximum: bool | None, boxes: np.ndarray, i: int, word: int) -> tuple[float, float]:
    """Bounds on the squared distance from x[i] to a word's 64 points; most words need no more."""
    least = most = 0.0
    for d in range(len(x)):
        above, below = x[d][i] - boxes[word, d, 0], boxes[word, d, 1] - x[d][i]
        nearest, farthest = min(above, below, 0.0), max(above, below)
        least, most = _combine(least, nearest, maximum), _combine(most, farthest, maximum)
    return least, most


@kernel
def _sample_squares(x: Coordinates, y: Coordinates, maximum: bool | None, columns: int, size: int) -> np.ndarray:
    """An evenly spread lattice of pairs. It affects the speed only, never the result."""
    squares = np.empty(size)
    for k in range(size):
        turn = k * 0.6180339887498949
        squares[k] = _square(x, y, maximum, k * len(x[0]) // size, int((turn - math.floor(turn)) * columns))
    return squares


@kernel
def _bracket(
    x: Coordinates,
    y: Coordinates,
    maximum: bool | None,
    boxes: np.ndarray,
    start: int,
    stop: int,
    low: float,
    high: float,
) -> tuple[tuple[int, int, int], np.ndarray]:
    """How many squares are under `low`, at it and at `high`; and those between. Ties are only counted."""
    kept = np.empty(64 * len(boxes) * 2)
    under = at_low = at_high = count = 0
    for i in range(start, stop):
        if count + 64 * len(boxes) > len(kept):
            kept = np.concatenate((kept, kept))
        for word in range(len(boxes)):
            least, most = _square_range(x, maximum, boxes, i, word)
            if least > high:
                continue
            if most < low:
                under += 64
                continue
            lower = upper = np.uint64(0)
            for bit in range(64):
                square = _square(x, y, maximum, i, 64 * word + bit)
                lower |= np.uint64(square < low) << np.uint64(bit)
                upper |= np.uint64(square <= high) << np.uint64(bit)
            under += popcount(lower)
            inside = upper & ~lower
            while inside:
                rest = inside & (inside - np.uint64(1))
                square = _square(x, y, maximum, i, 64 * word + popcount((inside ^ rest) - np.uint64(1)))
                inside = rest
                if square == low:
                    at_low += 1
                elif square == high:
                    at_high += 1
                else:
                    kept[count] = square
                    count += 1
    return (under, at_low, at_high), kept[:count].copy()


@kernel
def _recurrence_words(
    x: Coordinates, y: Coordinates, maximum: bool | None, boxes: np.ndarray, start: int, stop: int, bound: float
) -> np.ndarray:
    """Rows of the plot as bits, each followed by an empty word for shifts to read."""
    words = np.empty((stop - start, len(boxes) + 1), np.uint64)
    for i in range(start, stop):
        for word in range(len(boxes) + 1):
            words[i - start, word] = 0
        for word in range(len(boxes)):
            least, most = _square_range(x, maximum, boxes, i, word)
            if most <= bound:
                words[i - start, word] = ~np.uint64(0)
            elif least <= bound:
                bits = np.uint64(0)
                for bit in range(64):
                    bits |= np.uint64(_square(x, y, maximum, i, 64 * word + bit) <= bound) << np.uint64(bit)
                words[i - start, word] = bits
    return words


@kernel
def _count_runs(words: np.ndarray, rows: int, length: int) -> np.ndarray:
    """Points; diagonal runs of `length` and of one more; then vertical runs likewise."""
    counts = np.zeros(5, np.int64)
    width = words.shape[1] - 1
    run = np.empty(width, np.uint64)
    for i in range(rows):
        for row_step in (1, 0):
            slot = 1 if row_step else 3
            for shift in range(length + 1):
                if i + shift * row_step >= len(words):
                    break
                row, total = words[i + shift * row_step], 0
                if shift == 0:
                    for w in range(width):
                        run[w] = row[w]
                        total += popcount(row[w])
                    counts[0] += total * row_step
                else:
                    following, down, up = row[1:], np.uint64(shift), np.uint64(64 - shift)
                    for w in range(width):
                        run[w] &= (row[w] >> down) | (following[w] << up)
                        total += popcount(run[w])
                if shift >= length - 1:
                    counts[slot + shift - length + 1] += total
    return counts


def recurrence_plot(x: np.ndarray, dim: int, delay: int, radius: float) -> np.ndarray:
    return np.sqrt(squared_distances(x, dim, delay)) < radius


def recurrence_measures(x: np.ndarray, dim: int, delay: int, radius: float, min_line: int) -> dict[str, float]:
    """REC and DET as fractions, and entropy in nats. The main diagonal counts for REC, but is no line."""
    plot = recurrence_plot(x, dim, delay, radius)
    size = len(plot)
    # In a flat array of rows one longer than the plot, a stride of size + 2 follows a diagonal.
    upper = np.pad(np.triu(plot, 1), ((0, 2), (0, 1))).reshape(-1, size + 2).T.ravel()
    edges = np.flatnonzero(np.diff(upper, prepend=False, append=False))
    lengths = edges[1::2] - edges[::2]
    lines = lengths[lengths >= min_line]
    shares = np.unique(lines, return_counts=True)[1] / max(len(lines), 1)
    return {
        "REC": float(plot.mean()),
        "DET": lines.sum() / lengths.sum() if len(lengths) else np.nan,
        "Lmean": lines.mean() if len(lines) else np.nan,
        "Lmax": float(lengths.max()) if len(lengths) else np.nan,
        "ShanEn": float(-(shares * np.log(shares)).sum()) if len(lines) else np.nan,
    }
