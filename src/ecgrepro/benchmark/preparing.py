"""Getting a user's estimator ready for the runner, by going through its parts: steps, grids, scorers and folds."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from inspect import getclosurevars
from textwrap import shorten
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone, is_classifier
from sklearn.model_selection import BaseCrossValidator
from sklearn.pipeline import Pipeline

from ecgrepro.errors import InputError

_SEEDS = ("random_state", "random_seed", "seed")
_TAKE_LABELS = ("pos_label", "constant")


class Prepared:
    """A copy of an estimator that is seeded throughout, and that knows the classes by their numbers.

    `trained_parts` names the parts that no fold trains again, and `libraries` the packages that all parts are from.
    `is_plain` is true if those are scikit-learn or ours and no part picks one of `columns` by name, so that an array
    serves as well as a table.
    """

    def __init__(self, estimator: BaseEstimator, seed: int, classes: Sequence[str], columns: Sequence[str]) -> None:
        if not _classifies(estimator):
            shown = shorten(repr(estimator), 60)
            raise InputError(
                f"the estimator must be a scikit-learn classifier, such as LogisticRegression(); got {shown}"
            )
        self.seed, self.classes, self._columns = seed, list(classes), set(columns)
        self.is_plain, self.trained_parts, self._splitters = True, list[str](), list[_ByPatient]()
        self.libraries: set[str] = set()
        self.estimator = self._ready("", clone(estimator))

    def copy_for(self, patients: np.ndarray) -> BaseEstimator:
        """Return a copy to fit to the rows of these patients."""
        estimator, splitters = deepcopy((self.estimator, self._splitters))
        for splitter in splitters:
            splitter.patients = patients
        return estimator

    def _ready(self, name: str, part: Any) -> Any:
        """Return the value of the parameter `name`, with any changes that it needs."""
        name = name.rpartition("__")[2]
        if part is None:
            return self.seed if name in _SEEDS else None
        if isinstance(part, str):
            self.is_plain &= part not in self._columns
            return self._number(part) if name in _TAKE_LABELS else part
        if type(part) in (list, tuple):
            self.is_plain &= name != "transformers"
            items = [self._ready(name, item) for item in part]
            return part if _are_same(items, part) else type(part)(items)
        if isinstance(part, dict):
            self.is_plain &= self._columns.isdisjoint(part)
            keys = [self._number(key) if name == "class_weight" else key for key in part]
            values = [self._ready(str(key), value) for key, value in part.items()]
            return (
                part if _are_same([*keys, *values], [*part, *part.values()]) else dict(zip(keys, values, strict=True))
            )
        if isinstance(part, np.ndarray) or np.isscalar(part):
            return part
        self.libraries.add(library := str(getattr(part, "__module__", "")).partition(".")[0])
        self.is_plain &= library in ("sklearn", "scipy", "ecgrepro")
        return part if isinstance(part, type) else self._ready_object(part)

    def _ready_object(self, part: Any) -> Any:
        if hasattr(part, "get_params"):
            if clone(part) is part:
                self.trained_parts.append(type(part).__name__)
                self.is_plain = False
                return part
            given = part.get_params(deep=False)
            changes = {key: new for key, old in given.items() if (new := self._ready(key, old)) is not old}
            part.set_params(**changes)
        elif hasattr(part, "get_n_splits"):
            if getattr(part, "random_state", 0) is None:
                part.random_state = self.seed
            if _takes_groups(part):
                self._splitters.append(part := _ByPatient(part))
        elif hasattr(part, "_score_func"):  # a scorer, which offers no public way to its arguments
            part._kwargs = self._ready("", part._kwargs)
        elif callable(part):
            self.trained_parts += [type(each).__name__ for each in _reached_from(part) if _is_fitted(each)]
        return part

    def _number(self, label: object) -> object:
        return self.classes.index(label) if isinstance(label, str) and label in self.classes else label


@dataclass(eq=False)
class _ByPatient:
    """Gives the training rows' patients to a splitter that keeps groups apart, wherever in an estimator it is."""

    splitter: BaseCrossValidator
    patients: np.ndarray | None = None

    def split(self, X: ArrayLike, y: ArrayLike | None = None, groups: ArrayLike | None = None) -> Iterator[object]:
        return self.splitter.split(X, y, self._groups(y, groups))

    def get_n_splits(
        self, X: ArrayLike | None = None, y: ArrayLike | None = None, groups: ArrayLike | None = None
    ) -> int:
        return self.splitter.get_n_splits(X, y, self._groups(y, groups))

    def _groups(self, y: ArrayLike | None, given: ArrayLike | None) -> ArrayLike | None:
        if given is None and y is not None and np.shape(y) != getattr(self.patients, "shape", None):
            raise InputError(
                f"{type(self.splitter).__name__} cannot be given the patients, since it splits rows that another part "
                "of the estimator has already split; keep patients apart in the outer part only"
            )
        return self.patients if given is None else given


def last_step(estimator: BaseEstimator) -> BaseEstimator:
    """Return the part that answers: a pipeline's last step, or what a fitted search has chosen."""
    if isinstance(estimator, Pipeline):
        return last_step(estimator.steps[-1][1])
    return last_step(estimator.best_estimator_) if hasattr(estimator, "best_estimator_") else estimator


def _classifies(estimator: Any) -> bool:
    """scikit-learn does not see a classifier whose `ClassifierMixin` comes after `BaseEstimator`, though it works."""
    if isinstance(estimator, type) or not hasattr(estimator, "get_params"):
        return False
    if isinstance(estimator, Pipeline):
        return _classifies(estimator.steps[-1][1])
    if hasattr(estimator, "refit") and hasattr(estimator, "estimator") and _classifies(estimator.estimator):
        return True
    if isinstance(estimator, ClassifierMixin) or getattr(estimator, "_estimator_type", "") == "classifier":
        return True
    return hasattr(estimator, "__sklearn_tags__") and is_classifier(estimator)


def _reached_from(function: object) -> list[object]:
    """Return the objects that a method is bound to, or that a function takes from outside itself."""
    if isinstance(function, partial):
        return [*function.args, *function.keywords.values(), *_reached_from(function.func)]
    if isinstance(function, FunctionType):
        outside = getclosurevars(function)
        return [*outside.nonlocals.values(), *outside.globals.values(), *(function.__defaults__ or ())]
    return [getattr(function, "__self__", None)]


def _is_fitted(part: object) -> bool:
    if isinstance(part, Pipeline):
        return any(_is_fitted(step) for _, step in part.steps)
    return isinstance(part, BaseEstimator) and any(key.endswith("_") and key[0] != "_" for key in vars(part))


def _takes_groups(splitter: Any) -> bool:
    """Return whether a splitter may want groups. scikit-learn's say so, and the others of them warn if given any."""
    if not type(splitter).split.__module__.startswith("sklearn."):
        return True
    return bool(splitter.get_metadata_routing().consumes("split", ["groups"]))


def _are_same(new: Sequence[object], old: Sequence[object]) -> bool:
    return all(first is second for first, second in zip(new, old, strict=True))
