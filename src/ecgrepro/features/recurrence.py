"""Recurrence quantification of one short series, under PyRQA's conventions."""

import numpy as np

from ecgrepro.features.embedding import squared_distances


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
