"""Two-class nearest neighbours and forward selection, compiled.

Equal distances go to the earlier sample, equal accuracies to the earlier feature, and an even
vote to the first class.
"""

import numpy as np

from ecgrepro._runtime.kernels import kernel

# On one feature every cosine is 1 or -1, but for its last bit. Adding this and taking it away drops the last bits,
# so that such ties follow the rule above.
SNAP = 384.0


def neighbour_scores(
    train: np.ndarray, codes: np.ndarray, test: np.ndarray, k: int, metric: str, barred: np.ndarray | None = None
) -> np.ndarray:
    """The share of each test sample's k neighbours that are of class 1, less one half. `barred` is test x train."""
    if metric == "cosine":
        sizes = np.sqrt(np.outer((test**2).sum(axis=1), (train**2).sum(axis=1)))
        distances = -(test @ train.T) / np.maximum(sizes, 1e-300) + SNAP - SNAP
    else:
        distances = ((test[:, None] - train) ** 2).sum(axis=2)
    if barred is not None:
        distances[barred] = np.inf
    return codes[np.argsort(distances, axis=1, kind="stable")[:, :k]].mean(axis=1) - 0.5


def forward_select(
    x: np.ndarray, codes: np.ndarray, groups: np.ndarray, k: int, cosine: bool, count: int
) -> np.ndarray:
    """Features in the order chosen, scored by leaving one group out.

    Takes `count` features; if that is 0, stops when accuracy no longer rises. Distances over the
    chosen features are kept, so a candidate costs one addition a pair.
    """
    n, width = x.shape
    columns, labels = np.array(x.T, np.float64, order="C"), codes.astype(np.float64)
    sums, sizes = np.where(groups[:, None] == groups, np.inf, 0.0), np.zeros(n)
    scratch = np.empty((k, n)), np.empty((k, n)), np.empty(n)
    right, chosen, reached = np.zeros(width, np.int64), list[int](), -1
    while len(chosen) < (min(count, width) if count else max(1, width - 1)):
        _count_right(sums, sizes, columns, labels, bool(cosine), *scratch, right)
        best = int(right.argmax())
        if not count and right[best] <= reached:
            break
        chosen.append(best)
        reached, right[best], column = right[best], -1, columns[best]
        sizes += column * column
        sums += -column[:, None] * column if cosine else (column[:, None] - column) ** 2
    return np.array(chosen, np.int64)


@kernel
def _count_right(
    sums: np.ndarray,
    sizes: np.ndarray,
    columns: np.ndarray,
    labels: np.ndarray,
    cosine: bool,
    nearest: np.ndarray,
    classes: np.ndarray,
    distance: np.ndarray,
    right: np.ndarray,
) -> None:
    """Fills `right` for each feature not marked -1. The loops over i have no branches, so samples keep in step."""
    k, n = nearest.shape
    for feature in range(len(columns)):
        if right[feature] < 0:
            continue
        column = columns[feature]
        for rank in range(k):
            for i in range(n):
                nearest[rank, i], classes[rank, i] = np.inf, 0.0
        for j in range(n):
            row, other, label = sums[j], column[j], labels[j]
            if cosine:
                size = sizes[j] + other * other
                for i in range(n):
                    norms = np.sqrt((sizes[i] + column[i] * column[i]) * size)
                    distance[i] = (row[i] - column[i] * other) / max(norms, 1e-300) + SNAP - SNAP
            else:
                for i in range(n):
                    distance[i] = row[i] + (column[i] - other) * (column[i] - other)
            for rank in range(k - 1, -1, -1):
                here, here_class = nearest[rank], classes[rank]
                for i in range(n):
                    closer = distance[i] < here[i]
                    here_class[i] = label if closer else here_class[i]
                    here[i] = distance[i] if closer else here[i]
                above, above_class = nearest[rank - 1], classes[rank - 1]
                for i in range(n if rank else 0):
                    displaced = distance[i] < above[i]
                    here_class[i] = above_class[i] if displaced else here_class[i]
                    here[i] = above[i] if displaced else here[i]
        right[feature] = 0
        for i in range(n):
            votes = 0.0
            for rank in range(k):
                votes += classes[rank, i]
            right[feature] += (2 * votes > k) == labels[i]
