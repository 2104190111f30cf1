"""Measure, on simulated cohorts, how often the intervals hold the true score and how often noise is called a gain.

    python benchmarks/honesty.py [COHORTS [DESIGN ...]]

Each cohort goes through the runner, with all its training. The truth is known, because fresh patients can be drawn.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import roc_auc_score

from ecgrepro._runtime.parallel import process_map
from ecgrepro.evaluation.declare import HELD_OUT, Claim, Method, Protocol, Task, own_classes
from ecgrepro.evaluation.run import Runner, fit_copy
from ecgrepro.evaluation.scores import difference, summarise
from ecgrepro.models.classifiers import answers_of
from ecgrepro.studies.wpw_side.methods.paper import SelectedNeighbours
from ecgrepro.studies.wpw_side.settings import EvaluationSettings

CLASSES = ("no", "yes")
# The distance between the two classes, in standard deviations, in each of the three features that differ.
EFFECTS = {"none": 0.0, "moderate": 0.8, "strong": 3.0}
FRESH_PATIENTS = 1000


class Ridge(ClassifierMixin, BaseEstimator):
    """A linear classifier that is quick enough to be trained a million times."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> "Ridge":
        self.centre_, self.offset_ = X.mean(axis=0), y.mean() - 0.5
        x = X - self.centre_
        self.weights_ = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ y)
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return (X - self.centre_) @ self.weights_ + self.offset_

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.decision_function(X) > 0


@dataclass(frozen=True)
class Design:
    """A kind of task. Each patient has `rows` rows; in a paired task they are one of each class."""

    protocol: Protocol
    patients: int
    classifier: BaseEstimator
    features: int = 5
    rows: int = 1
    metric: str = "accuracy"
    tested: int = 0
    positive_share: float = 0.5

    @property
    def columns(self) -> list[str]:
        return [f"x{number}" for number in range(self.features)]

    def cohort(self, effect: float, rng: np.random.Generator) -> pd.DataFrame:
        subject = np.repeat(np.arange(count := self.patients + self.tested), self.rows)
        is_positive = (np.diff(np.floor(np.arange(count + 1) * self.positive_share)) > 0)[subject]
        is_positive = np.arange(len(subject)) % 2 == 1 if self.metric == "paired_accuracy" else is_positive
        x = rng.normal(size=(len(subject), self.features))
        if self.rows > 1:  # a patient's rows are alike
            x = 0.6 * x + 0.8 * rng.normal(size=(count, self.features))[subject]
        x[:, :3] += effect * is_positive[:, None]
        names = [f"r{number}" for number in range(len(subject))]
        split = np.where(subject < self.patients, "train", "test") if self.tested else ""
        who = {"record": names, "recording": names, "subject": subject, "split": split}
        return pd.DataFrame(x, columns=self.columns).assign(**who, label=np.take(CLASSES, is_positive))

    def runs(self, rows: pd.DataFrame, seed: int) -> pd.DataFrame:
        task = Task("simulated", own_classes(CLASSES), metric=self.metric, protocol=self.protocol)
        method = Method("simulated", rows, self.columns, self.classifier)
        return Runner(seed).runs(Claim("simulated", task, method, self.protocol))

    def truth(self, rows: pd.DataFrame, effect: float, rng: np.random.Generator) -> float:
        """Return the score, on fresh patients, of the model that learns from as many patients as a fold's does."""
        size = {"folds": self.patients // max(self.protocol.size, 1), "each_patient": 1}
        left_out = 0 if self.tested else size.get(self.protocol.split, self.protocol.size)
        known = rows[rows["subject"].isin(rng.permutation(self.patients)[int(left_out) :])]
        subjects, y = known["subject"].to_numpy(), (known["label"] == "yes").to_numpy(int)
        fitted = fit_copy(self.classifier, known[self.columns].to_numpy(), y, subjects, subjects)
        fresh = replace(self, patients=FRESH_PATIENTS, tested=0).cohort(effect, rng)
        answers, is_positive = answers_of(fitted, fresh[self.columns].to_numpy()), (fresh["label"] == "yes").to_numpy()
        if self.metric == "auc":
            return roc_auc_score(is_positive, answers["score"])
        if self.metric == "paired_accuracy":
            return np.mean(answers["score"][is_positive] > answers["score"][~is_positive])
        return np.mean(answers["predicted"] == is_positive)


_EACH, _TEN = Protocol(HELD_OUT, "each_patient"), Protocol(HELD_OUT, "folds", 10)
_SELECTING = SelectedNeighbours(_WPW := EvaluationSettings(), _WPW.neighbours)
DESIGNS = {
    "selection": Design(_EACH, 21, _SELECTING, features=20, positive_share=0.62),
    "selection_in_folds": Design(_TEN, 30, _SELECTING, features=20),
    "each_patient": Design(_EACH, 23, Ridge()),
    "folds": Design(_TEN, 72, Ridge(), features=10),
    "dealt_folds": Design(replace(_TEN, deals=10), 48, Ridge(), features=10, rows=2),
    "auc": Design(_TEN, 48, Ridge(), rows=2, metric="auc"),
    "test_set": Design(_TEN, 20, Ridge(), tested=30),
    "pairs": Design(_TEN, 25, Ridge(), rows=2, metric="paired_accuracy", tested=28),
    "few_patients": Design(Protocol(HELD_OUT, "random_patients", 4, deals=5), 16, Ridge(), rows=10),
}


def trial(name: str, effects: dict[str, float], seed: int) -> Iterator[dict[str, object]]:
    """Yield, for each effect, one cohort's score and truth, and whether it is called different from noise."""
    design, rng = DESIGNS[name], np.random.default_rng([seed, len(name)])
    noise = design.runs(design.cohort(0, rng), seed)
    for words, effect in effects.items():
        runs = design.runs(rows := design.cohort(effect, rng), seed)
        found, gain = summarise(runs, design.metric, "yes"), difference(runs, noise, design.metric, "yes")
        yield found._asdict() | {
            "effect": words,
            "truth": design.truth(rows, effect, rng),
            "differs": not gain.low <= 0 <= gain.high,
        }


def measured(name: str, cohorts: int, effects: dict[str, float] = EFFECTS) -> pd.DataFrame:
    """Return how often the interval holds the truth of this cohort's `model`, and the mean truth of the `method`."""
    trials = process_map(lambda seed: list(trial(name, effects, seed)), range(cohorts))
    table = pd.DataFrame([row for rows in trials for row in rows])
    truths = {"model": table["truth"], "method": table.groupby("effect")["truth"].transform("mean")}
    holds = {f"holds_{key}": truth.between(table["low"], table["high"]) for key, truth in truths.items()}
    return table.assign(**holds).groupby("effect", sort=False)[["score", "truth", *holds, "differs"]].mean()


if __name__ == "__main__":
    for design_name in sys.argv[2:] or DESIGNS:
        print(design_name, measured(design_name, int(sys.argv[1]) if sys.argv[1:] else 500).round(3), flush=True)
