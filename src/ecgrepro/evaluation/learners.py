"""Ways of fitting a classifier that several methods share."""

import hashlib
import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression

from ecgrepro.evaluation._evaluator import Examples, Fit, Scorer
from ecgrepro.evaluation.splits import grouped_folds
from ecgrepro.io.output import _to_digits
from ecgrepro.models.logistic import fit_logistic
from ecgrepro.models.scaling import Scaling, fit_scaling
from ecgrepro.models.stored import Stored, store, tally

INNER_FOLDS = 5
STRENGTHS = (0.1, 1.0)
# A sweep changes one member of a vote at a time, so the others need no refitting.
_FITTED_MEMBERS: dict[bytes, Scorer] = {}
_MOST_KEPT = 500


def _scaled(estimator: Any, scaler: str) -> Fit:
    """Return a fit that fills gaps, scales the features, and trains a copy of `estimator`."""

    def fit(train: Examples) -> Scorer:
        scaling = fit_scaling(train.x, scaler)
        # The config has been checked and the gaps filled; checking again is much of the cost of a small fit.
        with config_context(assume_finite=True, skip_parameter_validation=True):
            fitted = clone(estimator).fit(scaling.apply(train.x), train.y)
        return lambda x: fitted.decision_function(scaling.apply(x))

    return fit


def _voting(members: dict[str, Any], scaler: str) -> Fit:
    """Return a fit that gives the scores of a `MajorityVote`, and those of each member. Members must be seeded."""

    def fitted(member: Any, train: Examples) -> Scorer:
        key = hashlib.sha256(pickle.dumps((member, scaler, train.x, train.y))).digest()
        if key not in _FITTED_MEMBERS:
            _FITTED_MEMBERS[key] = _scaled(member, scaler)(train)
        return _FITTED_MEMBERS[key]

    def fit(train: Examples) -> Scorer:
        if len(_FITTED_MEMBERS) > _MOST_KEPT:
            _FITTED_MEMBERS.clear()
        scorers = {name: fitted(member, train) for name, member in members.items()}

        def score(x: np.ndarray) -> dict[str, np.ndarray]:
            scores: dict[str, Any] = {name: scorer(x) for name, scorer in scorers.items()}
            return {**scores, "model": tally(list(scores.values()))}

        return score

    return fit


def train_stored(estimator: Any, rows: pd.DataFrame, columns: Sequence[str], y: np.ndarray, scaler: str) -> Stored:
    x = rows[list(columns)].to_numpy()
    scaling = fit_scaling(x, scaler)
    return {"inputs": list(columns), "scaling": scaling, **store(clone(estimator).fit(scaling.apply(x), y))}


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
        rounded = {name: _to_digits(linear[name], 6) for name in ("weights", "bias")}
        return {"inputs": list(self.columns), "scaling": Scaling(*_to_digits(self.scaling, 6)), **linear, **rounded}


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
    splits = list(grouped_folds(y, subjects, min(INNER_FOLDS, len(set(subjects))), 1, seed))

    def examples(z: np.ndarray, train: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not paired:
            return z[train], y[train]
        steps = np.subtract(*z[pairs[np.isin(pairs[:, 0], train)].T])
        return np.vstack([steps, -steps]), np.arange(2 * len(steps)) < len(steps)

    def losses() -> Iterator[tuple[float, tuple[str, ...], float]]:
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

    _, columns, strength = min(losses(), key=lambda entry: entry[0])
    scaling = fit_scaling(x := rows[list(columns)].to_numpy(), "standard")
    inputs, labels = examples(scaling.apply(x), np.arange(len(rows)))
    # Weighting every row is the same as `C=strength`, a name that scikit-learn 1.10 deprecates.
    model = LogisticRegression(class_weight="balanced", solver="newton-cholesky")
    return Design(columns, strength, scaling, model.fit(inputs, labels, np.full(len(labels), strength)))


def _designed(candidates: Sequence[tuple[str, ...]], seed: int, **options: Any) -> Fit:
    """Return a fit that runs `choose_design` on the training rows."""

    def fit(train: Examples) -> Scorer:
        rows = pd.DataFrame(train.x, columns=train.columns).assign(subject=train.subjects)
        design = choose_design(rows, train.y, candidates, seed, **options)
        return lambda x: design.score(pd.DataFrame(x, columns=train.columns))

    return fit


def _columns_of(candidates: Iterable[Sequence[str]]) -> list[str]:
    """Return every feature that some candidate uses."""
    return list(dict.fromkeys(name for columns in candidates for name in columns))


def _log_loss(margins: np.ndarray) -> float:
    return float(np.logaddexp(0, -margins).mean()) if len(margins) else 0.0
