"""Departures from a sound protocol, each with the score that it gives on true labels and on shuffled ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro.evaluation.splitters import shuffled_labels

SHUFFLES = 10


class Departure(NamedTuple):
    """A row of explanations.tsv. `departure` is a short name, and `protocol` says in words what was done."""

    claim: str
    departure: str
    protocol: str
    published: float
    value: float
    shuffled: float = np.nan
    share_reaching_published: float = np.nan
    metric: str = "accuracy"


def true_and_shuffled(score: Callable[[pd.Series], float], records: pd.DataFrame, seed: int) -> tuple[float, float]:
    """Return a score, and its mean on shuffled labels. `score` takes the label of each record, by its name.

    Labels are shuffled inside each split, so a test set keeps its classes.
    """
    rng, records = np.random.default_rng(seed), records.set_index("record")

    def shuffle() -> pd.Series:
        return pd.concat(pd.Series(shuffled_labels(own, rng), own.index) for _, own in records.groupby("split"))

    return score(records["label"]), float(np.mean([score(shuffle()) for _ in range(SHUFFLES)]))


def labelled(rows: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """Return the rows of the records that `labels` names, with those labels."""
    return rows.assign(label=rows["record"].map(labels)).dropna(subset="label")


def accuracy(predictions: pd.DataFrame) -> float:
    return float((predictions["label"] == predictions["predicted"]).mean())
