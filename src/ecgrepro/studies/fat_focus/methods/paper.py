"""The paper's method: each beat is written as a sparse sum of training beats, and takes their atrium and site."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ecgrepro.evaluation.declare import Method, Task, Train, own_classes
from ecgrepro.evaluation.predictions import vote
from ecgrepro.models.classifiers import Answers, Classifier, by_sign
from ecgrepro.models.folds import Folds, Split
from ecgrepro.models.sparse import SparseClassifier, l1_shares, residual_fits
from ecgrepro.models.stored import Stored
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.fat_focus.labels import SIDES, sides_of
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.rows import part_named

_MOST_CODES, _SETS_OF_BEATS = 500, 8
_EXACT = 1e-10  # under a looser tolerance, where the solver starts would show in the scores


def method(task: Task, rows: pd.DataFrame, settings: EvaluationSettings, window: str = "beat") -> Method:
    """Return the method. It reads the whole beat, or the `window` "p_wave"."""
    columns = [name for name in rows if name.startswith(f"{window}@")]
    classifier = TwoStages(settings, task.classes, settings.rule, {})
    return Method("paper", part_named(rows, window), columns, classifier, pool=settings.vote)


def stored(train: Train, _task: Task, rows: pd.DataFrame, settings: EvaluationSettings) -> Stored:
    """Return the model. It keeps the cohort's own labels, so that it names sites where they do."""
    task = Task("", own_classes(sorted(set(rows["label"]))), distinct=True)
    return {name: value for name, value in train(task, method(task, rows, settings)).items() if name != "classes"}


def apply_model(rows: pd.DataFrame, model: Stored) -> tuple[str, float]:
    """Return a record's site, or its side if the model knows no sites, and stage 1's mean score."""
    settings, known = EvaluationSettings.of(model["settings"]), np.array(model["labels"])
    coder, split = _against(model["atoms"], rows[model["inputs"]].to_numpy(), settings)
    sides = sides_of(known, settings)
    scores = coder.side_scores(split, sides, settings.rule)
    side = vote(routes_of(scores), np.abs(scores), settings.vote)
    sites = coder.sites(split, known, sides, np.full(len(rows), side), settings.rule)
    return vote(*sites, settings.vote), float(scores.mean())


@dataclass(eq=False, repr=False)
class TwoStages(Classifier):
    """Finds the atrium. If the `classes` are sites, it then finds the site among that atrium's beats.

    Classifiers that are given the same `coders` share the codes of any beats that they have in common.
    """

    needs_two_classes = False

    settings: EvaluationSettings
    classes: Sequence[str]
    rule: str
    coders: "dict[bytes, Coder]"

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.atoms_, self.y_ = X, y
        return self

    def answers(self, X: np.ndarray) -> Answers:
        return self._answer(*_against(self.atoms_, X, self.settings), self.y_, is_told_atrium=False)

    def stored(self, columns: Sequence[str]) -> Stored:
        known = {"inputs": columns, "atoms": self.atoms_.round(4), "labels": [self.classes[at] for at in self.y_]}
        return {"kind": "sparse", "settings": self.settings.model_dump(), **known}

    def shares_work(self, _folds: Folds) -> bool:
        return True

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        if Coder not in folds.memory:
            key = hashlib.sha256(folds.x.tobytes()).digest()
            if key not in self.coders:
                is_exact = self.settings.tolerance <= _EXACT
                self.coders[key] = Coder(folds.x, self.settings, _guesses_for(key, len(folds.x)) if is_exact else None)
            folds.memory[Coder] = self.coders[key]
        return self._answer(folds.memory[Coder], split, y, is_told_atrium=folds.leaks_labels)

    def _answer(self, coder: "Coder", split: Split, y: np.ndarray, *, is_told_atrium: bool) -> Answers:
        labels, sides = np.take(self.classes, y), sides_of(self.classes, self.settings)[y]
        if tuple(self.classes) == SIDES:
            return by_sign(coder.side_scores(split, sides, self.rule))
        routes = sides[split.test] if is_told_atrium else routes_of(coder.side_scores(split, sides, self.rule))
        sites, scores = coder.sites(split, labels, sides, routes, self.rule)
        return {"predicted": sites, "score": scores}


@takes_mappings
def classifier_for(settings: EvaluationSettings) -> SparseClassifier:
    return SparseClassifier(settings.penalty, settings.rule, settings.unit_norm, settings.tolerance, settings.rounds)


class Guesses:
    """Each beat's first code. Other folds and repeats lack only a few of its atoms, so their search starts there."""

    def __init__(self, beats: int) -> None:
        self.codes = csr_array((beats, beats))

    def note(self, split: Split, codes: csr_array) -> None:
        if (is_new := np.diff(self.codes.indptr)[split.test] == 0).any():
            new = codes[is_new].tocoo()
            self.codes += csr_array((new.data, (split.test[is_new][new.row], split.train[new.col])), self.codes.shape)


@lru_cache(maxsize=_SETS_OF_BEATS)
def _guesses_for(_digest: bytes, beats: int) -> Guesses:
    return Guesses(beats)


class Coder:
    """Classifies beats against other beats. A code does not depend on labels, so each is kept for reuse."""

    @takes_mappings
    def __init__(self, vectors: np.ndarray, settings: EvaluationSettings, guesses: Guesses | None = None) -> None:
        self.vectors, self.settings, self.guesses = classifier_for(settings).scaled(vectors), settings, guesses
        self.kept: dict[tuple[bytes, bytes], csr_array] = {}
        self.coded = self.unconverged = 0

    def evidence(
        self, train: np.ndarray, test: np.ndarray, labels: np.ndarray, rule: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the training beats' classes, and the evidence for each, with a row for each test beat."""
        key = train.tobytes(), test.tobytes()
        if (codes := self.kept.pop(key, None)) is None:
            dictionary = replace(classifier_for(self.settings), unit_norm=False)  # the vectors are scaled already
            dictionary.fit(self.vectors[train], labels[train])
            start = self.guesses.codes[test][:, train] if self.guesses else None
            codes, converged = dictionary.encode(self.vectors[test], start)
            self.coded, self.unconverged = self.coded + len(test), self.unconverged + int((~converged).sum())
        self.kept[key] = codes
        if len(self.kept) > _MOST_CODES:  # the one that has been unused longest is some shuffle's
            del self.kept[next(iter(self.kept))]
        classes, members = np.unique(labels[train], return_inverse=True)
        if rule == "l1":
            return classes, l1_shares(codes, members)
        return classes, residual_fits(codes, members, self.vectors[train], self.vectors[test])

    def side_scores(self, split: Split, sides: np.ndarray, rule: str) -> np.ndarray:
        """Return a score for each test beat, which is above 0 for the left atrium."""
        classes, evidence = self.evidence(split.train, split.test, sides, rule)
        if self.guesses:  # stage 2's dictionaries depend on labels, so its codes never serve as guesses
            self.guesses.note(split, self.kept[split.train.tobytes(), split.test.tobytes()])
        signs = np.where(classes == "left", 1.0, -1.0)
        return evidence @ signs if len(classes) == 2 else np.full(len(split.test), signs[0])

    def sites(
        self, split: Split, labels: np.ndarray, sides: np.ndarray, routes: np.ndarray, rule: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each test beat's site and its evidence, from the beats of the atrium that it is routed to."""
        sites, scores = np.full(len(split.test), "", object), np.zeros(len(split.test))
        for side in SIDES:
            train, routed = split.train[sides[split.train] == side], routes == side
            if len(train) and routed.any():
                classes, evidence = self.evidence(train, split.test[routed], labels, rule)
                sites[routed], scores[routed] = classes[evidence.argmax(axis=1)], evidence.max(axis=1)
        return sites, scores


def routes_of(side_scores: np.ndarray) -> np.ndarray:
    return np.where(side_scores > 0, "left", "right")


def _against(atoms: np.ndarray, beats: np.ndarray, settings: EvaluationSettings) -> tuple[Coder, Split]:
    """Return a coder of both sets of beats, and the split in which the first set trains."""
    every = np.vstack([atoms, beats])
    return Coder(every, settings), Split.testing(np.arange(len(every)) >= len(atoms))
