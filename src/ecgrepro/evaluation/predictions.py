"""Fitting inside the fold, and the table of per-record predictions behind every score."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation.intervals import Estimate
from ecgrepro.evaluation.metrics import chance_of, measure
from ecgrepro.evaluation.splits import Split
from ecgrepro.io.output import _to_digits

CLAIM_COLUMNS = ["claim", "method", "protocol", "metric", "value", "low", "high", "subjects", "chance"]
_IDENTITY = ["record", "subject", "segment", "beat", "label"]
# Given the training and the test rows, scores by name; a score above 0 is positive.
Learner = Callable[[np.ndarray, np.ndarray], dict[str, np.ndarray]]


def cross_predict(
    rows: pd.DataFrame, splits: Iterable[Split], learn: Learner, classes: tuple[str, str]
) -> dict[str, pd.DataFrame]:
    """A table for each score that `learn` returns. `classes` is (negative, positive)."""
    labels = rows["label"].to_numpy()
    splits = list(splits)
    scores = []
    for split in progress(splits, "fitting", "fold"):
        if len(set(labels[split.train])) < 2:
            raise InputError(f"one class only in a training fold: too few subjects of {' or '.join(classes)}")
        scores.append(learn(split.train, split.test))
    tested = tested_rows(rows, splits)
    joined = {name: np.concatenate([fold[name] for fold in scores]) for name in scores[0]}
    return {name: with_scores(tested, score, classes) for name, score in joined.items()}


def tested_rows(rows: pd.DataFrame, splits: list[Split]) -> pd.DataFrame:
    sizes = [len(split.test) for split in splits]
    tested = rows.filter(_IDENTITY).iloc[np.concatenate([split.test for split in splits])].reset_index(drop=True)
    tested.insert(0, "fold", np.repeat([split.fold for split in splits], sizes))
    tested.insert(0, "repeat", np.repeat([split.repeat for split in splits], sizes))
    return tested


def with_scores(tested: pd.DataFrame, scores: np.ndarray, classes: tuple[str, str]) -> pd.DataFrame:
    return tested.assign(predicted=np.where(scores > 0, classes[1], classes[0]), score=scores)


def _stable_scores(scores: pd.Series) -> np.ndarray:
    """Return scores to four significant digits, and at most six decimals. A solver's later digits can move."""
    return _to_digits(scores.to_numpy(float).round(6), 4)


@dataclass
class Findings:
    """What a study's evaluation yields: claims, the predictions behind them, and other tables.

    `degenerate` says why, if a measure that needs no labels shows that these settings cannot work as meant.
    """

    claims: list[tuple[Any, ...]] = field(default_factory=list)
    predictions: dict[tuple[str, str, str], pd.DataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    degenerate: str = ""

    def add(
        self, claim: str, method: str, protocol: str, table: pd.DataFrame, metric: str = "accuracy", positive: str = ""
    ) -> None:
        self.predictions[claim, method, protocol] = table
        self.add_measure(claim, method, protocol, table, metric, positive)

    def add_measure(
        self, claim: str, method: str, protocol: str, table: pd.DataFrame, metric: str, positive: str
    ) -> None:
        """A further metric of predictions that another claim already keeps."""
        self.add_estimate(
            claim, method, protocol, metric, measure(table, metric, positive), chance_of(table, metric, positive)
        )

    def add_estimate(
        self, claim: str, method: str, protocol: str, metric: str, estimate: Estimate, chance: float = np.nan
    ) -> None:
        self.claims.append((claim, method, protocol, metric, *estimate, chance))

    def set_chance(self, claim: str, protocol: str, chance: float, method: str | None = None) -> None:
        """For a protocol that leaks, chance is what it scores on shuffled labels."""
        for at, row in enumerate(self.claims):
            if (row[0], row[2]) == (claim, protocol) and method in (None, row[1]):
                self.claims[at] = (*row[:-1], chance)

    def claims_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.claims, columns=CLAIM_COLUMNS)

    def predictions_table(self) -> pd.DataFrame:
        if not self.predictions:
            return pd.DataFrame(columns=CLAIM_COLUMNS[:3])
        table = pd.concat(self.predictions, names=CLAIM_COLUMNS[:3]).reset_index(level=[0, 1, 2])
        return table.assign(score=_stable_scores(table["score"])) if "score" in table else table

    def metrics_table(
        self, claims: Iterable[str], metrics: Iterable[str], positive: str, method: str = "paper"
    ) -> pd.DataFrame:
        """Several metrics of the predictions behind these claims."""
        rows = [
            (claim, protocol, metric, *measure(table, metric, positive))
            for claim in claims
            for (name, used, protocol), table in self.predictions.items()
            if (name, used) == (claim, method)
            for metric in metrics
        ]
        return pd.DataFrame(rows, columns=["claim", "protocol", "metric", *Estimate._fields])
