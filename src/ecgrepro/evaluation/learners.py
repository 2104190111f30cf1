"""Ways of fitting a classifier that several methods share."""

import hashlib
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.base import clone

from ecgrepro.evaluation._evaluator import Examples, Fit, Scorer
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.stored import Stored, store, tally
from ecgrepro.models.tuning import choose_design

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


def _designed(candidates: Sequence[tuple[str, ...]], seed: int, **options: Any) -> Fit:
    """Return a fit that runs `choose_design` on the training rows."""

    def fit(train: Examples) -> Scorer:
        rows = pd.DataFrame(train.x, columns=train.columns).assign(subject=train.subjects)
        design = choose_design(rows, train.y, candidates, seed, **options)
        return lambda x: design.score(pd.DataFrame(x, columns=train.columns))

    return fit
