"""Any scikit-learn classifier as a method, and two plain ones that show whether a paper's classifier adds anything."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, TunedThresholdClassifierCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from ecgrepro.benchmark.preparing import Prepared, last_step
from ecgrepro.errors import InputError, warn
from ecgrepro.evaluation.declare import Method
from ecgrepro.models.classifiers import Answers, Classifier
from ecgrepro.models.scaling import fit_scaling

# They are given the paper's features. Their settings are scikit-learn's defaults.
BASELINES = {
    "logistic": make_pipeline(StandardScaler(), LogisticRegression(solver="newton-cholesky")),
    "forest": RandomForestClassifier(),
}
Pool = Literal["mean", "max", "majority"]
# How an estimator is given its rows: with their names, as a 2-D array, or in the shape that they came in.
_Form = Literal["table", "array", "whole"]
_Rows: TypeAlias = pd.DataFrame | np.ndarray | list[np.ndarray]
_WHO = ["record", "subject", "recording", "segment", "beat", "label", "split", "part"]
_LEAST_SCORE = 1e-9


@dataclass
class Inputs:
    """What a classifier reads. `values` is rows x features, with any `names`; or it has an array for each row."""

    values: np.ndarray | list[np.ndarray]
    names: Sequence[str] = ()

    @property
    def is_table(self) -> bool:
        return isinstance(self.values, np.ndarray) and self.values.ndim == 2

    @cached_property
    def missing_share(self) -> float:
        return float(np.mean([np.mean(~np.isfinite(row)) for row in self.values]))


def with_estimator(like: Method, estimator: BaseEstimator, name: str, seed: int) -> Method:
    """Return a method that gives the features of `like` to a classifier. Any unset `random_state` takes the seed."""
    prepared = Prepared(estimator, seed, (), like.columns)
    return as_method(name, like.rows, inputs_of(like), prepared, pool_like(like))


def inputs_of(method: Method) -> Inputs:
    return Inputs(method.rows[list(method.columns)].to_numpy(float), list(method.columns))


def pool_like(method: Method) -> Pool:
    return "majority" if method.pool in ("majority", "evidence") else "mean"


def as_method(
    name: str, who: pd.DataFrame, inputs: Inputs, prepared: Prepared, pool: Pool, notes: Sequence[str] = ()
) -> Method:
    """Return a method whose one feature is each row's number. Its classifier looks those rows of `inputs` up."""
    forms: list[_Form] = ["whole", "array"] if isinstance(inputs.values, np.ndarray) else ["whole"]
    if inputs.is_table:
        forms = ["table", "array"] if inputs.names and not prepared.is_plain else ["array", "table"]
        forms = forms[: 1 if prepared.is_plain else 2]
    rows = who.filter(_WHO).assign(row=np.arange(len(who)))
    return Method(name, rows, ["row"], UsersClassifier(prepared, inputs, forms, list(notes)), pool=pool)


@contextmanager
def seeded_globally(seed: int) -> Iterator[None]:
    """Seed NumPy's and Python's shared generators, from which a user's code may draw, and restore them afterwards."""
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    _seed_globally(seed)
    try:
        yield
    finally:
        np.random.set_state(states[0])  # noqa: NPY002
        random.setstate(states[1])


def _seed_globally(seed: int) -> None:
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)


@dataclass(eq=False, repr=False)
class UsersClassifier(Classifier):
    """Fits an estimator to the rows of `inputs` whose numbers it is given, with gaps filled by their medians.

    Nothing tells whether an estimator wants names or positions, so the first fit tries each of `forms` in turn, and
    leaves only the one that works. Copies share that list, and the `notes` on what was done.
    """

    prepared: Prepared
    inputs: Inputs
    forms: list[_Form]
    notes: list[str] = field(default_factory=list)

    def fit(self, X: np.ndarray, y: np.ndarray, subjects: np.ndarray) -> Self:
        errors = []
        for form in self.forms:
            try:
                self._fit(form, X, y, subjects)
                if len(self.forms) > 1:
                    self.answers(X[:2])
            except Exception as error:
                errors.append(error)
                continue
            if errors and self.forms[0] == "whole":
                shape = " × ".join(map(str, self.inputs.values[0].shape))
                self.notes.append(f"The estimator cannot take arrays of {shape}, so each was joined into one row.")
                warn(self.notes[-1])
            self.forms[:] = [form]
            return self
        raise self._explained(errors[0])

    def answers(self, X: np.ndarray) -> Answers:
        return _own_answers(self.estimator_, self._given(X), self.prepared.classes)

    def _fit(self, form: _Form, X: np.ndarray, y: np.ndarray, subjects: np.ndarray) -> None:
        self.form_, self.filling_ = form, None
        if form != "whole" and self.inputs.missing_share:
            self.filling_ = fit_scaling(np.asarray(self._given(X)), "none")
        if not self.prepared.is_plain:
            _seed_globally(self.prepared.seed)
        self.estimator_ = estimator = self.prepared.copy_for(subjects)
        prefix = f"{estimator.steps[-1][0]}__" if isinstance(estimator, Pipeline) else ""
        takes_groups = has_fit_parameter(estimator[-1] if prefix else estimator, "groups")
        estimator.fit(self._given(X), y, **({f"{prefix}groups": subjects} if takes_groups else {}))
        if np.isnan(getattr(estimator[-1] if prefix else estimator, "best_score_", 0)):
            raise InputError(
                "the search could score none of its candidates; its scorer must take the classes as 0 and 1, and each "
                "of its folds must hold enough of both"
            )

    def _given(self, X: np.ndarray) -> _Rows:
        values, numbers = self.inputs.values, X[:, 0].astype(int)
        if isinstance(values, list):
            return [values[number].copy() for number in numbers]
        if self.form_ == "whole":
            return values[numbers]
        rows = values[numbers].reshape(len(numbers), -1)
        rows = self.filling_.apply(rows) if self.filling_ else rows
        if self.form_ == "array":
            return rows
        return pd.DataFrame(rows, columns=self.inputs.names or list(map(str, range(rows.shape[1]))))

    def _explained(self, error: Exception) -> Exception:
        if isinstance(error, InputError):
            return error
        if isinstance(self.inputs.values, list):
            first, other, *_ = dict.fromkeys(row.shape for row in self.inputs.values)
            return InputError(
                f"the features differ in shape, such as {first} and {other}, and the estimator failed on a list of "
                f"them ({type(error).__name__}: {error}); cut them to one length, or start the pipeline with a step "
                "that takes such a list"
            )
        if "class_weight" in str(error) or any(repr(label) in str(error) for label in self.prepared.classes):
            error.add_note(f"the classes {' and '.join(self.prepared.classes)} are given to the estimator as 0 and 1")
        return error


def _own_answers(fitted: BaseEstimator, rows: _Rows, classes: Sequence[str]) -> Answers:
    """Return the answers, with scores that are above 0 just where the estimator itself calls the second class.

    Answers are pooled by the sign of their scores, which would otherwise overrule a threshold of the estimator's.
    """
    called = np.ravel(fitted.predict(rows))
    if called.dtype.kind not in "biuf":
        called = pd.Index(classes).get_indexer(called)
    if len(called) != len(rows) or not np.isin(called := called.round(), (0, 1)).all():
        raise InputError("the estimator's `predict` must give 0 or 1 for each row, as `fit` was given the classes")
    scores = _margins(fitted, rows, called)
    if np.isnan(scores).any():
        raise InputError("the estimator gave a score of NaN")
    return {"predicted": called.astype(int), "score": agreeing_scores(scores, called > 0)}


def agreeing_scores(scores: np.ndarray, is_second: np.ndarray) -> np.ndarray:
    """Return the scores, with any whose sign contradicts its answer moved just across 0, in the order that they had."""
    moved = np.where(is_second, _LEAST_SCORE, -_LEAST_SCORE) / (1 + np.abs(scores))
    return np.where(is_second == (scores > 0), scores, moved)


def _margins(fitted: BaseEstimator, rows: _Rows, called: np.ndarray) -> np.ndarray:
    """Return how far each row's decision function or probability lies above the estimator's threshold."""
    last = last_step(fitted)
    has_threshold = isinstance(last, FixedThresholdClassifier | TunedThresholdClassifierCV)
    prefers_probability = has_threshold and last.response_method != "decision_function"
    ways = ["decision_function", "predict_proba"][:: -1 if prefers_probability else 1]
    if not (way := next((name for name in ways if hasattr(fitted, name)), "")):
        return np.where(called > 0, 1.0, -1.0)
    scores, is_probability = (
        np.asarray(getattr(fitted, way)(rows), float).reshape(len(called), -1),
        way != "decision_function",
    )
    scores = scores[:, -1] if is_probability or scores.shape[1] == 1 else scores[:, 1] - scores[:, 0]
    threshold = (
        (last.best_threshold_ if hasattr(last, "best_threshold_") else last.threshold) if has_threshold else "auto"
    )
    if isinstance(threshold, str):
        return scores - is_probability / 2
    return scores - (is_probability - threshold if getattr(last, "pos_label", None) == 0 else threshold)
