"""Forward selection in every fold of a leave-one-group-out at once, for many labellings.

Who is nearest to whom under a subset of features depends on no label, and hardly on the fold. So each subset gets one
table of neighbours, and a fold recounts only the samples that had its left-out group for a neighbour. Where a fold has
its own scaling, that bounds how far two distances can move; calls within the bound are made again with the fold's own
numbers. The result equals `forward_select` on each fold, but for ties that only rounding breaks.
"""

from collections.abc import Sequence

import numpy as np

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro._runtime.parallel import threaded_map
from ecgrepro.models.neighbours import SNAP
from ecgrepro.models.scaling import Scaling

_CELLS_AT_ONCE, _TASKS_AT_ONCE = 100_000, 10_000
_SPARE_RANKS = 3  # so that a close call can mostly be made among the listed neighbours
# Room for rounding in the scaling itself.
_RELATIVE, _ABSOLUTE = 1 + 1e-9, 1e-12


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


# The kernels of `SharedSelection`. A subset of features is a bit mask, and distances are summed in feature order. Index
# n stands for no sample: `groups` and each row of labels end with an entry for it.


@kernel
def rank_neighbours(
    columns: np.ndarray,
    groups: np.ndarray,
    cosine: bool,
    subsets: np.ndarray,
    ranked: np.ndarray,
    distances: np.ndarray,
) -> None:
    """For each subset, samples x ranks: the nearest of other groups. Both tables start as `n` and infinity."""
    width, n = columns.shape
    sums, sizes, features = np.zeros(n), np.zeros(n), np.zeros(width, np.int64)
    for table in range(len(subsets)):
        count = 0
        for feature in range(width):
            features[count] = feature
            count += subsets[table] >> feature & 1
        for j in range(n):
            sizes[j] = 0.0
            for number in range(count):
                sizes[j] += columns[features[number], j] * columns[features[number], j]
        for i in range(n):
            for number in range(count):
                column = columns[features[number]]
                own = column[i]
                for j in range(n):
                    sums[j] += -own * column[j] if cosine else (own - column[j]) * (own - column[j])
            for j in range(n if cosine else 0):
                sums[j] = sums[j] / max(np.sqrt(sizes[i] * sizes[j]), 1e-300) + SNAP - SNAP
            order, nearest, bar = ranked[table, i], distances[table, i], np.inf
            for j in range(n):
                if sums[j] < bar and groups[j] != groups[i]:
                    bar = _insert(order, nearest, j, sums[j])
                sums[j] = 0.0


@kernel
def count_right(
    ranked: np.ndarray,
    distances: np.ndarray,
    groups: np.ndarray,
    by_fold: np.ndarray,
    weights: np.ndarray,
    labellings: np.ndarray,
    tasks: np.ndarray,
    members: np.ndarray,
    right: np.ndarray,
) -> None:
    """For some folds of one labelling under one subset: how many training, and left-out, samples are right.

    A task is a row of table, subset, labelling, k, the span of its folds in `members`, and its column of `right`,
    which is 2 x members x columns. If folds scale for themselves, `by_fold` has their columns, and `weights` the
    factors on their squared steps (NaN where there is no one factor).
    """
    n, depth = ranked.shape[1], ranked.shape[2]
    place, last_seen = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    slack, order, nearest = np.zeros(n + 1), np.zeros(depth, np.int64), np.zeros(depth)
    is_plain = groups[n] == n and not len(weights)  # a fold leaves out one sample, and all share a scaling
    for task in tasks:
        table, subset, codes, k = task[0], task[1], labellings[task[2]], task[3]
        start, stop, column, widest, total = task[4], task[5], task[6], 0.0, 0
        for member in range(start, stop):
            fold = members[member]
            place[fold], last_seen[fold] = member + 1, -1
            if len(weights):
                slack[fold] = _slack(weights[fold], subset)
                widest = max(widest, slack[fold])
        for i in range(n):
            listed, apart, own, votes = ranked[table, i], distances[table, i], groups[i], 0
            for rank in range(k):
                votes += codes[listed[rank]]
            is_right = int((2 * votes > k) == codes[i])
            total += is_right
            if is_plain:
                # The next neighbour replaces the one left out. That turns only the narrowest vote, and only one way.
                spare = codes[listed[k]]
                if (2 * (votes + 2 * spare - 1) > k) != (2 * votes > k):
                    for rank in range(k):
                        if codes[listed[rank]] != spare and place[groups[listed[rank]]]:
                            right[0, place[groups[listed[rank]]] - 1, column] += 1 - 2 * is_right
                if place[own]:
                    right[0, place[own] - 1, column] -= is_right
                    right[1, place[own] - 1, column] += is_right
                continue
            is_felt = place[own] > 0
            for rank in range(k):
                is_felt |= place[groups[listed[rank]]] > 0
            # A fold can differ if it leaves out this sample or a neighbour, or if its scaling might swap two of them.
            is_close = widest > 0 and not apart[k] > widest * apart[k - 1] + _ABSOLUTE
            for turn in range(-1, k + stop - start if is_close else k if is_felt else -1):
                fold = own if turn < 0 else groups[listed[turn]] if turn < k else members[start + turn - k]
                if not place[fold] or last_seen[fold] == i:
                    continue
                if turn >= k and apart[k] > slack[fold] * apart[k - 1] + _ABSOLUTE:
                    continue
                votes = found = last = rank = 0
                while rank < depth and (found < k or groups[listed[rank]] == fold):
                    if groups[listed[rank]] != fold:
                        votes, found, last = votes + codes[listed[rank]], found + 1, rank
                    rank += 1
                reach = slack[fold] * apart[last] + _ABSOLUTE
                if widest > 0 and not apart[min(rank, depth - 1)] > reach:
                    candidates = listed if apart[depth - 1] > reach else listed[:0]
                    _rank_in_fold(by_fold[fold], subset, groups, fold, i, candidates, order[:k], nearest[:k])
                    votes = 0
                    for rank in range(k):
                        votes += codes[order[rank]]
                last_seen[fold] = i
                right[0, place[fold] - 1, column] -= is_right
                right[np.int64(fold == own), place[fold] - 1, column] += (2 * votes > k) == codes[i]
        for member in range(start, stop):
            right[0, member, column] += total
            place[members[member]] = 0


@inner
def _slack(weights: np.ndarray, subset: int) -> float:
    """The most by which a fold's scaling can change the ratio of two distances."""
    least, most = np.inf, 0.0
    for feature in range(len(weights)):
        if subset >> feature & 1:
            if not weights[feature] > 0:
                return np.inf
            least, most = min(least, weights[feature]), max(most, weights[feature])
    return _RELATIVE * most / least


@inner
def _rank_in_fold(
    columns: np.ndarray,
    subset: int,
    groups: np.ndarray,
    fold: int,
    i: int,
    candidates: np.ndarray,
    order: np.ndarray,
    nearest: np.ndarray,
) -> None:
    """Sample i's nearest by the fold's own numbers, among the candidates or, if there are none, all."""
    width, n = columns.shape
    for rank in range(len(order)):
        order[rank], nearest[rank] = n, np.inf
    for turn in range(len(candidates) or n):
        j = candidates[turn] if len(candidates) else turn
        if j < n and groups[j] != fold and groups[j] != groups[i]:
            distance = 0.0
            for feature in range(width):
                if subset >> feature & 1:
                    step = columns[feature, i] - columns[feature, j]
                    distance += step * step
            _insert(order, nearest, j, distance)


@inner
def _insert(order: np.ndarray, nearest: np.ndarray, j: int, distance: float) -> float:
    """Into the nearest so far; returns the farthest of them. Equal distances go to the earlier sample."""
    rank = len(order)
    while rank and (distance < nearest[rank - 1] or (distance == nearest[rank - 1] and j < order[rank - 1])):
        if rank < len(order):
            order[rank], nearest[rank] = order[rank - 1], nearest[rank - 1]
        rank -= 1
    if rank < len(order):
        order[rank], nearest[rank] = j, distance
    return nearest[len(order) - 1]
