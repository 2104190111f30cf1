"""Two-class nearest neighbours and forward selection, compiled.

Equal distances go to the earlier sample, equal accuracies to the earlier feature, and an even
vote to the first class.
"""

import numpy as np
from numba import njit


def neighbour_scores(
    train: np.ndarray, codes: np.ndarray, test: np.ndarray, k: int, metric: str, barred: np.ndarray | None = None
) -> np.ndarray:
    """The share of each test sample's k neighbours that are of class 1, less one half. `barred` is test x train."""
    if metric == "cosine":
        sizes = np.sqrt(np.outer((test**2).sum(axis=1), (train**2).sum(axis=1)))
        distances = -(test @ train.T) / np.maximum(sizes, 1e-300)
    else:
        distances = ((test[:, None] - train) ** 2).sum(axis=2)
    if barred is not None:
        distances[barred] = np.inf
    return codes[np.argsort(distances, axis=1, kind="stable")[:, :k]].mean(axis=1) - 0.5


@njit(cache=True, nogil=True)
def forward_select(
    x: np.ndarray, codes: np.ndarray, groups: np.ndarray, k: int, cosine: bool, count: int
) -> np.ndarray:
    """Features in the order chosen, scored by leaving one group out.

    Takes `count` features; if that is 0, stops when accuracy no longer rises. Distances over the
    chosen features are kept, so a candidate costs one addition a pair.
    """
    n, width = x.shape
    columns = np.ascontiguousarray(x.T)
    sums, sizes = np.zeros((n, n)), np.zeros(n)
    for i in range(n):
        for j in range(n):
            if groups[i] == groups[j]:
                sums[i, j] = np.inf
    chosen, is_free = np.empty(width, np.int64), np.ones(width, np.bool_)
    taken, reached = 0, -1
    while taken < (min(count, width) if count else max(1, width - 1)):
        best, most = -1, -1
        for feature in range(width):
            right = _count_right(sums, sizes, columns[feature], codes, k, cosine) if is_free[feature] else -1
            if right > most:
                best, most = feature, right
        if not count and most <= reached:
            break
        chosen[taken], is_free[best], reached = best, False, most
        taken += 1
        column = columns[best]
        sizes += column**2
        for i in range(n):
            for j in range(n):
                sums[i, j] += -column[i] * column[j] if cosine else (column[i] - column[j]) ** 2
    return chosen[:taken]


@njit(cache=True, nogil=True)
def _count_right(
    sums: np.ndarray, sizes: np.ndarray, column: np.ndarray, codes: np.ndarray, k: int, cosine: bool
) -> int:
    """The loops over i have no branches, so all samples keep their k nearest in step."""
    n = len(codes)
    nearest, classes = np.full((k, n), np.inf), np.zeros((k, n))
    distance, label = np.empty(n), np.empty(n)
    norms = sizes + column**2
    for j in range(n):
        row = sums[j]
        if cosine:
            for i in range(n):
                distance[i] = (row[i] - column[i] * column[j]) / max(np.sqrt(norms[i] * norms[j]), 1e-300)
        else:
            for i in range(n):
                distance[i] = row[i] + (column[i] - column[j]) ** 2
        label[:] = codes[j]
        for rank in range(k - 1, -1, -1):
            here, here_class = nearest[rank], classes[rank]
            for i in range(n):
                closer = distance[i] < here[i]
                here_class[i] = label[i] if closer else here_class[i]
                here[i] = distance[i] if closer else here[i]
            if rank:
                above, above_class = nearest[rank - 1], classes[rank - 1]
                for i in range(n):
                    displaced = distance[i] < above[i]
                    here_class[i] = above_class[i] if displaced else here_class[i]
                    here[i] = above[i] if displaced else here[i]
    right = 0
    for i in range(n):
        votes = 0.0
        for rank in range(k):
            votes += classes[rank, i]
        right += (2 * votes > k) == codes[i]
    return right
