"""Released ways of scoring by hand, with functions for learners. The runner has replaced them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError
from ecgrepro.evaluation.checks import CONTROL_SHUFFLES, control_table
from ecgrepro.evaluation.declare import GROUPING, Protocol, is_learning
from ecgrepro.evaluation.intervals import Estimate
from ecgrepro.evaluation.metrics import chance_of, measure
from ecgrepro.evaluation.predictions import Findings, tested_rows, with_scores
from ecgrepro.evaluation.splitters import deal, fixed_test_set, shuffle_between_groups
from ecgrepro.models.classifiers import MajorityVote, Scaled
from ecgrepro.models.folds import Split
from ecgrepro.models.stored import Stored
from ecgrepro.models.tuning import choose_design
from ecgrepro.studies.af_termination.methods.rule import Threshold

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


def _learner(classifier: BaseEstimator, x: np.ndarray, y: np.ndarray) -> Learner:
    return lambda train, test: {"model": classifier.fit(x[train], y[train]).decision_function(x[test])}


def scaled_learner(estimator: Any, x: np.ndarray, y: np.ndarray, scaler: str) -> Learner:
    def learn(train: np.ndarray, test: np.ndarray) -> dict[str, np.ndarray]:
        fitted = Scaled(estimator, scaler).fit(x[train], y[train])
        return {"model": fitted.estimator_.decision_function(fitted.scaling_.apply(x[test]))}

    return learn


def vote_scores(fitted: Scaled, x: np.ndarray) -> dict[str, np.ndarray]:
    members = fitted.estimator_.members_.items()
    scores = {name: member.decision_function(fitted.scaling_.apply(x)) for name, member in members}
    return scores | {"model": fitted.decision_function(x)}


def vote_learner(members: dict[str, Any], x: np.ndarray, y: np.ndarray, scaler: str) -> Learner:
    return lambda train, test: vote_scores(Scaled(MajorityVote(members), scaler).fit(x[train], y[train]), x[test])


def threshold_learner(x: np.ndarray, ends: np.ndarray) -> Learner:
    return _learner(Threshold(), x[:, None], ends)


def design_learner(
    rows: pd.DataFrame, y: np.ndarray, candidates: Sequence[tuple[str, ...]], seed: int, *, paired: bool = False
) -> Learner:
    return lambda train, test: {
        "model": choose_design(rows.iloc[train], y[train], candidates, seed, paired=paired).score(rows.iloc[test])
    }


def train_stored(estimator: Any, rows: pd.DataFrame, columns: Sequence[str], y: np.ndarray, scaler: str) -> Stored:
    return Scaled(estimator, scaler).fit(rows[list(columns)].to_numpy(), y).stored(columns)


def given_split(rows: pd.DataFrame, protocol: str) -> list[Split]:
    return list(fixed_test_set(is_learning(rows), ~is_learning(rows), rows[GROUPING[protocol]]))


def given_split_or_folds(rows: pd.DataFrame, protocol: str, folds: int, repeats: int, seed: int) -> list[Split]:
    return deal(Protocol(protocol, "folds", folds, deals=repeats), rows, seed)


def run_controls(
    rows: pd.DataFrame, accuracy: Callable[[pd.DataFrame], float], planted: str, seed: int
) -> pd.DataFrame:
    rng, labels, subjects = np.random.default_rng(seed), rows["label"].to_numpy(), rows["subject"].to_numpy()
    shuffled = (rows.assign(label=shuffle_between_groups(labels, subjects, rng)) for _ in range(CONTROL_SHUFFLES))
    return control_table(accuracy(rows), float(np.mean([accuracy(own) for own in shuffled])), planted)


def beside(predictions: pd.DataFrame, answers: pd.DataFrame, column: str = "predicted") -> pd.DataFrame:
    """The rule's predictions for just the records on which a trained method was tested."""
    tested = predictions.drop_duplicates("record")[["repeat", "fold", "record", "subject", "label"]]
    return tested.merge(answers[["record", column, "score"]].rename(columns={column: "predicted"}), on="record")


def add(
    findings: Findings,
    claim: str,
    method: str,
    protocol: str,
    table: pd.DataFrame,
    metric: str = "accuracy",
    positive: str = "",
) -> None:
    findings.predictions[claim, method, protocol] = table
    add_measure(findings, claim, method, protocol, table, metric, positive)


def add_measure(
    findings: Findings, claim: str, method: str, protocol: str, table: pd.DataFrame, metric: str, positive: str
) -> None:
    """A further metric of predictions that another claim already keeps."""
    add_estimate(
        findings, claim, method, protocol, metric, measure(table, metric, positive), chance_of(table, metric, positive)
    )


def set_chance(findings: Findings, claim: str, protocol: str, chance: float, method: str | None = None) -> None:
    """For a protocol that leaks, chance is what it scores on shuffled labels."""
    for at, row in enumerate(findings.claims):
        if (row[0], row[2]) == (claim, protocol) and method in (None, row[1]):
            findings.claims[at] = (*row[:-1], chance)


def add_estimate(
    findings: Findings, claim: str, method: str, protocol: str, metric: str, estimate: Estimate, chance: float = np.nan
) -> None:
    findings.claims.append((claim, method, protocol, metric, *estimate, chance))
