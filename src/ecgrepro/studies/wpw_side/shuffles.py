"""What the paper's procedure scores on labels that mean nothing: one reading of it, and its whole search."""

from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.splits import shuffle_between_groups
from ecgrepro.progress import progress
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import EvaluationSettings

# Each row of table 3 that selects by LO-SFS: its input and distance.
SELECTIONS = {
    "lo_sfs": ("one_beat", "euclidean"),
    "lo_sfs_cosine": ("one_beat", "cosine"),
    "lo_sfs_three_beats": ("three_beats", "euclidean"),
    "lo_sfs_strip": ("strip", "euclidean"),
}
WHOLE_SEARCH = "best of the whole search"
# Table 3 keeps two, three or five features.
_FEATURES_KEPT = range(2, 6)


def shuffled_labels(codes: np.ndarray, subjects: pd.Series, settings: EvaluationSettings) -> list[np.ndarray]:
    rng, members = np.random.default_rng(settings.seed), np.unique(subjects, return_inverse=True)[1]
    return [shuffle_between_groups(codes, members, rng) for _ in range(settings.permutations)]


def search_accuracies(
    loops: dict[str, LeaveOneOut], labellings: list[np.ndarray], settings: EvaluationSettings
) -> pd.DataFrame:
    """A row a labelling: the as-published accuracy of each claim that selects features, and the best of the search.

    The paper reports the best of its k, inputs, distances, and numbers of features.
    """
    return pd.DataFrame([_search(loops, codes, settings) for codes in progress(labellings, "wpw_side", "shuffle")])


def _search(loops: dict[str, LeaveOneOut], codes: np.ndarray, settings: EvaluationSettings) -> dict[str, float]:
    def accuracy(loop: LeaveOneOut, features: np.ndarray, k: int, metric: str) -> float:
        return float(np.mean((loop.scores(codes, [features], k, metric) > 0) == codes[loop.tested]))

    one_beat = loops["one_beat"]
    found = {"t_test": accuracy(one_beat, one_beat.by_t_test(codes)[0], settings.neighbours, "euclidean")}
    tried = list(found.values())
    for (claim, (name, metric)), k in product(SELECTIONS.items(), {settings.neighbours, *settings.table_neighbours}):
        if loop := loops.get(name):
            ranked = loop.most_frequent(loop.selections(codes, k, metric))
            scores = {kept: accuracy(loop, ranked[:kept], k, metric) for kept in {*_FEATURES_KEPT, settings.frequent}}
            tried += scores.values()
            if k == settings.neighbours:
                found[claim] = scores[settings.frequent]
    return found | {WHOLE_SEARCH: max(tried)}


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
