"""Forward selection in every fold of a leave-one-group-out at once, for many labellings.

Who is nearest to whom under a subset of features depends on no label, and hardly on the fold. So each subset gets one
table of neighbours, and a fold recounts only the samples that had its left-out group for a neighbour. Where a fold has
its own scaling, that bounds how far two distances can move; calls within the bound are made again with the fold's own
numbers. The result equals `forward_select` on each fold, but for ties that only rounding breaks.
"""

from collections.abc import Sequence

import numpy as np

from ecgrepro._runtime.threads import threaded_map
from ecgrepro.models.neighbour_tables import count_right, rank_neighbours
from ecgrepro.models.scaling import Scaling

_CELLS_AT_ONCE, _TASKS_AT_ONCE = 100_000, 10_000
_SPARE_RANKS = 3  # so that a close call can mostly be made among the listed neighbours


class SharedSelection:
    """`groups` are numbered from 0, and fold g leaves out group g.

    `x` is scaled by `scaling`; or, for Euclidean distances, by each fold's own of `fold_scalings`. In the methods,
    `labellings` has a row of 0 and 1 for each, and `k` is one number or one for each.
    """

    def __init__(
        self,
        x: np.ndarray,
        groups: np.ndarray,
        scaling: Scaling,
        *,
        cosine: bool = False,
        fold_scalings: Sequence[Scaling] = (),
    ) -> None:
        (self.n, self.width), self.folds, self.cosine = x.shape, int(groups.max()) + 1, cosine
        if self.width > 32 or (cosine and fold_scalings):
            raise ValueError("needs at most 32 features, and one scaling for cosine distances")
        self._columns = np.array(scaling.apply(x).T, order="C")
        self._groups = np.append(groups, self.folds).astype(np.int64)
        self._by_fold = np.array([own.apply(x).T for own in fold_scalings], order="C").reshape(-1, self.width, self.n)
        self._weights = np.array([(scaling.spread / own.spread) ** 2 for own in fold_scalings]).reshape(-1, self.width)
        self._weights[:, ~np.isfinite(x).all(axis=0)] = np.nan  # each fold fills these gaps its own way
        self._extra_ranks = int(np.bincount(groups).max()) + _SPARE_RANKS * bool(fold_scalings)

    def steps(self, labellings: np.ndarray, k: int | np.ndarray, count: int) -> np.ndarray:
        """Labellings x folds x features: the step (from 1) at which each was taken, or 0.

        A fold takes `count` features; if that is 0, it stops when accuracy no longer rises.
        """
        size, bits = len(labellings) * self.folds, 1 << np.arange(self.width)
        taken, subsets = np.zeros((size, self.width), np.int8), np.zeros(size, np.int64)
        growing, reached = np.arange(size), np.full(size, -1)
        for step in range(min(count, self.width) if count else max(1, self.width - 1)):
            right = self._count_right(labellings, k, growing, subsets[growing], bits)[0]
            right[taken[growing] > 0] = -1
            best, most = right.argmax(axis=1), right.max(axis=1)
            goes_on = (most > reached) | bool(count)
            growing, best, reached = growing[goes_on], best[goes_on], most[goes_on]
            if not len(growing):
                break
            taken[growing, best] = step + 1
            subsets[growing] |= bits[best]
        return taken.reshape(-1, self.folds, self.width)

    def accuracies(self, labellings: np.ndarray, k: int | np.ndarray, is_used: np.ndarray) -> np.ndarray:
        """Of each labelling on the left-out samples. `is_used` is labellings x folds (or 1) x features."""
        subsets = np.broadcast_to(is_used @ (1 << np.arange(self.width)), (len(labellings), self.folds)).ravel()
        right = self._count_right(labellings, k, np.arange(len(subsets)), subsets, np.zeros(1, np.int64))[1]
        return right.reshape(-1, self.folds).sum(axis=1) / self.n

    def _count_right(
        self, labellings: np.ndarray, k: int | np.ndarray, cases: np.ndarray, subsets: np.ndarray, added: np.ndarray
    ) -> np.ndarray:
        """(Training, left out) x cases x `added` bits. A case is a labelling's number x folds + a fold."""
        numbers, folds = np.divmod(cases, self.folds)
        # The folds of one labelling that have the same subset are counted together.
        order = np.argsort(keys := numbers << self.width | subsets, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        stops, firsts = np.append(starts[1:], len(cases)), order[starts]
        wanted = (subsets[firsts, None] | added).ravel()
        by_subset = np.argsort(wanted)
        is_new = np.diff(wanted[by_subset], prepend=-1) > 0
        bounds, tables = np.append(np.flatnonzero(is_new), len(wanted)), np.cumsum(is_new) - 1

        codes, ks = np.pad(labellings.astype(np.int8), ((0, 0), (0, 1))), np.broadcast_to(k, len(labellings))
        members, depth = folds[order], int(ks.max()) + self._extra_ranks
        right = np.zeros((2, len(cases), len(added)), np.int32)
        pieces = 1 + len(wanted) // _TASKS_AT_ONCE  # early steps have few tables and many tasks
        at_once = max(1, min(_CELLS_AT_ONCE // (self.n * depth), len(bounds) // pieces))

        def count(first: int) -> None:
            edges = bounds[first : first + at_once + 1]
            shape, span = (len(edges) - 1, self.n, depth), slice(edges[0], edges[-1])
            ranked, distances = np.full(shape, self.n), np.full(shape, np.inf)
            rank_neighbours(self._columns, self._groups, self.cosine, wanted[by_subset[edges[:-1]]], ranked, distances)
            branch, column = np.divmod(by_subset[span], len(added))
            number, subset = numbers[firsts[branch]], wanted[by_subset[span]]
            parts = (tables[span] - first, subset, number, ks[number], starts[branch], stops[branch], column)
            tasks = np.column_stack(parts)
            count_right(ranked, distances, self._groups, self._by_fold, self._weights, codes, tasks, members, right)

        threaded_map(count, range(0, len(bounds) - 1, at_once))
        return right[:, np.argsort(order)]
