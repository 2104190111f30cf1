"""Classifiers that choose among candidates inside their training rows, and the quick logistic fit that they use."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from ecgrepro.io.output import to_digits
from ecgrepro.models.classifiers import Answers, Classifier, by_sign, fitted_once, unfitted_copy
from ecgrepro.models.folds import grouped_folds
from ecgrepro.models.scaling import Scaling, fit_scaling
from ecgrepro.models.stored import Stored, score, store

INNER_FOLDS = 5
STRENGTHS = (0.1, 1.0)
USUAL_STRENGTH = 1.0  # scikit-learn's default, for a cohort that is too small to choose one
Candidates = Sequence[tuple[str, ...]]
_MOST_STEPS = 100


@dataclass(eq=False, repr=False)
class MostAccurate(Classifier):
    """The one of `candidates` that gets most rows right over `folds` folds. The first wins a tie."""

    candidates: Sequence[Classifier]
    folds: int
    seed: int

    def fit(self, X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> Self:
        right = np.zeros(len(self.candidates))
        for _, _, train, test in grouped_folds(y, groups, min(self.folds, len(set(groups))), 1, self.seed):
            if len(set(y[train])) == 2:
                fitted = (unfitted_copy(candidate).fit(X[train], y[train]) for candidate in self.candidates)
                right += [(each.predict(X[test]) == y[test]).sum() for each in fitted]
        self.chosen_ = unfitted_copy(self.candidates[int(right.argmax())]).fit(X, y)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return self.chosen_.answers(X)


@dataclass(eq=False, repr=False)
class ChosenLogistic(Classifier):
    """A ridge logistic model whose features and penalty are picked by `choose_design`.

    Each of `candidates` is a set of features. The classifier's input is every feature that one of them names.
    """

    candidates: Candidates
    seed: int
    strengths: Sequence[float] = STRENGTHS
    paired: bool = False

    @property
    def columns(self) -> list[str]:
        return columns_of(self.candidates)

    def fit(self, X: np.ndarray, y: np.ndarray, subjects: np.ndarray) -> Self:
        def choose() -> "Design":
            rows = pd.DataFrame(X, columns=self.columns).assign(subject=subjects)
            return choose_design(rows, y > 0, self.candidates, self.seed, paired=self.paired, strengths=self.strengths)

        self.design_ = fitted_once(choose, self, X, y, np.unique(subjects, return_inverse=True)[1])
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return by_sign(self.design_.score(pd.DataFrame(X, columns=self.columns)))

    def stored(self, _columns: Sequence[str]) -> Stored:
        return self.design_.stored()


@dataclass(eq=False, repr=False)
class RidgeLogistic(Classifier):
    """A ridge logistic model of fixed `strength`, in which the two classes count alike."""

    strength: float

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.weights_, self.bias_ = fit_logistic(X, y > 0, self.strength)
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return by_sign(X @ self.weights_ + self.bias_)


@dataclass(eq=False, repr=False)
class SiteRanking(Classifier):
    """A ridge logistic model for each site against all the others. `sites` names the classes."""

    sites: Sequence[str]

    @staticmethod
    def can_learn(rows: pd.DataFrame) -> bool:
        """Return whether these rows have three sites or more, two of them with a patient to spare."""
        patients = rows.groupby("label")["subject"].nunique()
        return len(patients) > 2 and (patients > 1).sum() > 1

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        scaling, self.classes_ = fit_scaling(X, "standard"), np.unique(y)
        fits = [fit_logistic(scaling.apply(X), y == site, USUAL_STRENGTH) for site in self.classes_]
        weights, bias = (to_digits(np.array(part).T.round(9), 6) for part in zip(*fits, strict=True))
        self.model_ = {
            "kind": "linear",
            "sites": [self.sites[site] for site in self.classes_],
            "scaling": Scaling(*to_digits(scaling, 6)),
            "weights": weights,
            "bias": bias,
        }
        return self

    def answers(self, X: np.ndarray) -> Answers:
        scores = score(self.model_, X)
        return {"predicted": self.classes_[scores.argmax(axis=1)], "score": scores.max(axis=1)}

    def stored(self, _columns: Sequence[str]) -> Stored:
        return self.model_


class Design(NamedTuple):
    """A small ridge-penalised logistic model."""

    columns: tuple[str, ...]
    strength: float
    scaling: Scaling
    model: LogisticRegression

    def score(self, rows: pd.DataFrame) -> np.ndarray:
        return self.model.decision_function(self.scaling.apply(rows[list(self.columns)].to_numpy()))

    def stored(self) -> Stored:
        """Return the model to six digits, which every processor agrees on."""
        linear = store(self.model)
        rounded = {name: to_digits(linear[name], 6) for name in ("weights", "bias")}
        return {"inputs": list(self.columns), "scaling": Scaling(*to_digits(self.scaling, 6)), **linear, **rounded}


def choose_design(
    rows: pd.DataFrame,
    y: np.ndarray,
    candidates: Sequence[tuple[str, ...]],
    seed: int,
    *,
    paired: bool = False,
    strengths: Sequence[float] = STRENGTHS,
) -> Design:
    """Pick features and penalty by subject-held-out log-loss on these rows alone, then fit on them all.

    The loss is that of single records plus that of ordering a subject's two records. A `paired`
    design is fitted to, and judged by, the differences within subjects only.
    """
    subjects = rows["subject"].to_numpy()
    pairs = np.argwhere((subjects[:, None] == subjects) & y[:, None] & ~y)

    def examples(z: np.ndarray, train: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not paired:
            return z[train], y[train]
        steps = np.subtract(*z[pairs[np.isin(pairs[:, 0], train)].T])
        return np.vstack([steps, -steps]), np.arange(2 * len(steps)) < len(steps)

    def losses() -> Iterator[tuple[float, tuple[str, ...], float]]:
        splits = list(grouped_folds(y, subjects, min(INNER_FOLDS, len(set(subjects))), 1, seed))
        for columns in candidates:
            x, by_strength = rows[list(columns)].to_numpy(), np.zeros((len(strengths), len(rows)))
            for split in (split for split in splits if len(set(y[split.train])) == 2):
                z = fit_scaling(x[split.train], "standard").apply(x)
                for scores, strength in zip(by_strength, strengths, strict=True):
                    coefficients, intercept = fit_logistic(*examples(z, split.train), strength)
                    scores[split.test] = z[split.test] @ coefficients + intercept
            for scores, strength in zip(by_strength, strengths, strict=True):
                single = 0 if paired else (_log_loss(scores[y]) + _log_loss(-scores[~y])) / 2
                yield single + _log_loss(np.subtract(*scores[pairs.T])), columns, strength

    choices = losses() if len(candidates) * len(strengths) > 1 else [(0.0, candidates[0], strengths[0])]
    _, columns, strength = min(choices, key=lambda entry: entry[0])
    scaling = fit_scaling(x := rows[list(columns)].to_numpy(), "standard")
    inputs, labels = examples(scaling.apply(x), np.arange(len(rows)))
    # Weighting every row is the same as `C=strength`, a name that scikit-learn 1.10 deprecates.
    model = LogisticRegression(class_weight="balanced", solver="newton-cholesky")
    return Design(columns, strength, scaling, model.fit(inputs, labels, np.full(len(labels), strength)))


def columns_of(candidates: Iterable[Sequence[str]]) -> list[str]:
    """Return every feature that some candidate uses."""
    return list(dict.fromkeys(name for columns in candidates for name in columns))


def _log_loss(margins: np.ndarray) -> float:
    return float(np.logaddexp(0, -margins).mean()) if len(margins) else 0.0


# Ridge-penalised logistic regression by Newton's method, for the thousands of tiny fits of an inner validation. In
# those, scikit-learn spends most of its time checking its arguments.


def fit_logistic(x: np.ndarray, y: np.ndarray, strength: float, *, balanced: bool = True) -> tuple[np.ndarray, float]:
    """The coefficients and intercept of `LogisticRegression` at a C of `strength`. `balanced` classes count alike."""
    signs = np.where(y, 1.0, -1.0)
    rows = np.column_stack([x, np.ones(len(x))]) * signs[:, None]
    weights = (
        strength * len(y) / (2 * np.where(y, y.sum(), len(y) - y.sum())) if balanced else np.full(len(y), strength)
    )
    ridge = np.append(np.ones(x.shape[1]), 0.0)

    def objective(at: np.ndarray) -> float:
        return float(weights @ np.logaddexp(0, -(rows @ at)) + ridge @ at**2 / 2)

    point = np.zeros(len(ridge))
    reached = objective(point)
    for _ in range(_MOST_STEPS):
        wrong = 0.5 - 0.5 * np.tanh(rows @ point / 2)
        gradient = ridge * point - (weights * wrong) @ rows
        step = np.linalg.solve((rows.T * (weights * wrong * (1 - wrong))) @ rows + np.diag(ridge + 1e-12), gradient)
        if gradient @ step < 1e-10 * reached:
            point -= step
            break
        while (value := objective(point - step)) > reached:
            step /= 2
        point, reached = point - step, value
    return point[:-1], float(point[-1])
