"""Forward selection in every fold of a leave-one-group-out at once, when all folds share one scaling.

Leaving a group out changes no distance, only the votes of the samples that had it for a neighbour. So the
folds that have chosen the same features so far share one table of neighbours, which no label changes either.
The result equals `forward_select` on each fold.
"""

import numpy as np
from numba import njit

_KEPT_BYTES = 100 * 2**20


class SharedSelection:
    """`groups` are numbered from 0, and fold g leaves out group g. Tables serve each k up to `most_neighbours`."""

    def __init__(self, x: np.ndarray, groups: np.ndarray, most_neighbours: int, *, cosine: bool) -> None:
        self.columns, self.groups, self.cosine = np.array(x.T, order="C"), groups, cosine
        self._largest_group = int(np.bincount(groups).max())
        self._depth = most_neighbours + self._largest_group
        self._tables: dict[tuple[int, ...], np.ndarray] = {}

    def select(self, codes: np.ndarray, k: int, count: int) -> list[np.ndarray]:
        """Each fold's features in the order chosen: `count` of them, or if that is 0, until accuracy stops rising."""
        if k + self._largest_group > self._depth:
            self._depth, self._tables = k + self._largest_group, {}
        width, folds = len(self.columns), int(self.groups.max()) + 1
        most = min(count, width) if count else max(1, width - 1)
        paths: list[tuple[int, ...]] = [()] * folds
        reached = [-1] * folds
        growing: dict[tuple[int, ...], list[int]] = {(): list(range(folds))}
        for _ in range(most):
            branches: dict[tuple[int, ...], list[int]] = {}
            for path, members in growing.items():
                best, right = _best_features(self._neighbours(path), codes, self.groups, k, np.array(path, np.int64))
                for fold, feature, score in zip(members, best[members].tolist(), right[members].tolist(), strict=True):
                    if count or score > reached[fold]:
                        paths[fold], reached[fold] = (*path, feature), score
                        branches.setdefault(paths[fold], []).append(fold)
            growing = branches
        return [np.array(path) for path in paths]

    def _neighbours(self, path: tuple[int, ...]) -> np.ndarray:
        if (table := self._tables.get(path)) is None:
            table = _neighbour_table(self.columns, np.array(path, np.int64), self.groups, self._depth, self.cosine)
            if len(self._tables) * table.nbytes < _KEPT_BYTES:
                self._tables[path] = table
        return table


@njit(cache=True, nogil=True)
def _neighbour_table(columns: np.ndarray, path: np.ndarray, groups: np.ndarray, depth: int, cosine: bool) -> np.ndarray:
    """Features x samples x ranks: the nearest of other groups, with that feature added to `path`; -1 if none."""
    width, n = columns.shape
    table = np.full((width, n, depth), -1, np.int32)
    sizes, sums, distance, nearest = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(depth)
    for feature in path:
        for j in range(n):
            sizes[j] += columns[feature, j] ** 2
    for i in range(n):
        for j in range(n):
            sums[j] = np.inf if groups[i] == groups[j] else 0.0
        for feature in path:
            column = columns[feature]
            for j in range(n):
                sums[j] += -column[i] * column[j] if cosine else (column[i] - column[j]) ** 2
        for feature in range(width):
            column, ranked = columns[feature], table[feature, i]
            own, size = column[i], sizes[i] + column[i] ** 2
            if cosine:
                for j in range(n):
                    distance[j] = (sums[j] - own * column[j]) / max(np.sqrt(size * (sizes[j] + column[j] ** 2)), 1e-300)
            else:
                for j in range(n):
                    distance[j] = sums[j] + (own - column[j]) ** 2
            nearest[:] = np.inf
            for j in range(n):
                if distance[j] < nearest[depth - 1]:
                    rank = depth - 1
                    while rank and distance[j] < nearest[rank - 1]:
                        nearest[rank], ranked[rank] = nearest[rank - 1], ranked[rank - 1]
                        rank -= 1
                    nearest[rank], ranked[rank] = distance[j], j
    return table


@njit(cache=True, nogil=True)
def _best_features(
    table: np.ndarray, codes: np.ndarray, groups: np.ndarray, k: int, path: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each fold, the first of the best features that are not in `path`, and how many samples it gets right."""
    folds = groups.max() + 1
    best, most, change = np.zeros(folds, np.int64), np.full(folds, -1), np.zeros(folds, np.int64)
    is_taken = np.zeros(len(table), np.bool_)
    for feature in path:
        is_taken[feature] = True
    for feature in range(len(table)):
        if is_taken[feature]:
            continue
        total = 0
        change[:] = 0
        for i in range(len(codes)):
            ranked = table[feature, i]
            right = _vote(ranked, codes, groups, k, -1) == codes[i]
            total += right
            change[groups[i]] -= right
            for rank in range(k):
                is_new = ranked[rank] >= 0
                for earlier in range(rank):
                    is_new &= groups[ranked[earlier]] != groups[ranked[rank]]
                if is_new:
                    gone = groups[ranked[rank]]
                    change[gone] += int(_vote(ranked, codes, groups, k, gone) == codes[i]) - int(right)
        for fold in range(folds):
            if total + change[fold] > most[fold]:
                best[fold], most[fold] = feature, total + change[fold]
    return best, most


@njit(cache=True, nogil=True, inline="always")
def _vote(ranked: np.ndarray, codes: np.ndarray, groups: np.ndarray, k: int, gone: int) -> bool:
    votes = taken = 0
    for j in ranked:
        if j < 0 or taken == k:
            break
        if groups[j] != gone:
            votes += codes[j]
            taken += 1
    return 2 * votes > k
