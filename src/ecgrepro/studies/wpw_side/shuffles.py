"""What the paper's procedure scores on labels that mean nothing: one reading of it, and its whole search."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.splitters import shuffle_between_groups
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

# Each row of table 3 that selects by LO-SFS: its input and distance.
SELECTIONS = {
    "lo_sfs": ("one_beat", "euclidean"),
    "lo_sfs_cosine": ("one_beat", "cosine"),
    "lo_sfs_three_beats": ("three_beats", "euclidean"),
    "lo_sfs_strip": ("strip", "euclidean"),
}
WHOLE_SEARCH = "best of the whole search"
_FOUR_ROWS, _THREE_TOGETHER, _AT_BEST_K = "best of table 3's four rows", "three rows together", " at its best k"
_KEPT_IN_TABLE3 = dict(zip(SELECTIONS, (2, 3, 5, 5), strict=True))
_FEATURES_KEPT = range(2, 6)
_LABELS_A_BATCH = 60_000  # a larger batch shares more work, and takes more memory


def shuffled_labels(codes: np.ndarray, subjects: pd.Series, settings: EvaluationSettings) -> list[np.ndarray]:
    rng, members = np.random.default_rng(settings.seed), np.unique(subjects, return_inverse=True)[1]
    return [shuffle_between_groups(codes, members, rng) for _ in range(settings.permutations)]


def search_accuracies(
    loops: dict[str, LeaveOneOut], labellings: list[np.ndarray], settings: EvaluationSettings
) -> pd.DataFrame:
    """A row a labelling: the as-published accuracy of each claim that selects features, and the best of the search.

    The paper reports the best of its k, inputs, distances, and numbers of features.
    """
    return pd.concat([_search(loops, batch, settings) for batch in _batches(labellings)], ignore_index=True)


def shuffled_accuracies(loop: LeaveOneOut, labellings: list[np.ndarray], k: int) -> np.ndarray:
    return np.concatenate([[], *(loop.accuracies(batch, k) for batch in _batches(labellings))])


def _batches(labellings: list[np.ndarray]) -> Iterable[np.ndarray]:
    count = math.ceil(sum(map(len, labellings)) / _LABELS_A_BATCH)
    batches = np.array_split(np.array(labellings), count) if count else []
    return progress(batches, "wpw_side shuffles", "batch")


def _search(loops: dict[str, LeaveOneOut], labellings: np.ndarray, settings: EvaluationSettings) -> pd.DataFrame:
    one_beat, is_significant = loops["one_beat"], np.zeros((len(labellings), len(COLUMNS)), bool)
    for row, codes in zip(is_significant, labellings, strict=True):
        row[one_beat.by_t_test(codes)[0]] = True
    found = {"t_test": one_beat.accuracies_with(labellings, settings.neighbours, is_significant)}
    tried = list(found.values())
    choices = sorted({settings.neighbours, *settings.table_neighbours})
    repeated, ks = np.tile(labellings, (len(choices), 1)), np.repeat(choices, len(labellings))
    for claim, (name, metric) in SELECTIONS.items():
        if loop := loops.get(name):
            ranks = loop.frequency_ranks(repeated, ks, metric)
            for kept in {*_FEATURES_KEPT, settings.frequent}:
                scores = loop.accuracies_with(repeated, ks, ranks < kept, metric).reshape(len(choices), -1)
                tried += list(scores)
                if kept == _KEPT_IN_TABLE3[claim]:
                    found[claim + _AT_BEST_K] = scores.max(axis=0)
                if kept == settings.frequent:
                    found[claim] = scores[choices.index(settings.neighbours)]
    return pd.DataFrame(found | {WHOLE_SEARCH: np.max(tried, axis=0)})


def permutation_test(observed: dict[str, float], null: pd.DataFrame, published: float, records: int) -> pd.DataFrame:
    """A score reaches the published one if it would be printed as that, or higher."""
    rows = [
        {
            "protocol": protocol,
            "accuracy": observed[str(protocol)],
            "p_value": permutation_p(observed[str(protocol)], scores),
            "shuffles": len(scores),
            "shuffled_mean": scores.mean(),
            "shuffled_95th_percentile": scores.quantile(0.95),
            "share_reaching_published": (scores.round(2) >= published).mean(),
            "records": records,
        }
        for protocol, scores in null.items()
        if len(scores)
    ]
    return pd.DataFrame(rows)
