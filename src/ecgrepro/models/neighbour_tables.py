"""The kernels of `SharedSelection`. A subset of features is a bit mask, and distances are summed in feature order.

Index n stands for no sample: `groups` and each row of labels end with an entry for it.
"""

import numpy as np

from ecgrepro._runtime.kernels import inner, kernel
from ecgrepro.models.neighbours import _SNAP

# Room for rounding in the scaling itself.
_RELATIVE, _ABSOLUTE = 1 + 1e-9, 1e-12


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
                sums[j] = sums[j] / max(np.sqrt(sizes[i] * sizes[j]), 1e-300) + _SNAP - _SNAP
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
