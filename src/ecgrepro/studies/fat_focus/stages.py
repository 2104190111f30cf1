"""The two stages: the atrium, then the site within it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ecgrepro.models.folds import Split
from ecgrepro.models.sparse import SparseClassifier, l1_shares, residual_fits
from ecgrepro.models.stored import Stored
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.settings import EvaluationSettings

SIDES = ("right", "left")
REGIONS = dict(zip(SITES, ["right"] * 4 + ["septum"] + ["left"] * 4, strict=True)) | {side: side for side in SIDES}


@takes_mappings
def sides_of(labels: Iterable[str], settings: EvaluationSettings) -> np.ndarray:
    return np.array([REGIONS[label].replace("septum", settings.septum_side) for label in labels])


@takes_mappings
def classifier_for(settings: EvaluationSettings) -> SparseClassifier:
    return SparseClassifier(settings.penalty, settings.rule, settings.unit_norm, settings.tolerance, settings.rounds)


class Coder:
    """Classifies beats against other beats. A code does not depend on labels, so each is kept for reuse."""

    @takes_mappings
    def __init__(self, vectors: np.ndarray, settings: EvaluationSettings) -> None:
        self.vectors, self.settings = classifier_for(settings).scaled(vectors), settings
        self.kept: dict[tuple[bytes, bytes], Any] = {}
        self.coded = self.unconverged = 0

    def evidence(
        self, train: np.ndarray, test: np.ndarray, labels: np.ndarray, rule: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """The dictionary's classes, and test beats x classes."""
        key = train.tobytes(), test.tobytes()
        if key not in self.kept:
            self.kept[key], converged = (
                classifier_for(self.settings).fit(self.vectors[train], labels[train]).encode(self.vectors[test])
            )
            self.coded, self.unconverged = self.coded + len(test), self.unconverged + int((~converged).sum())
        classes, members = np.unique(labels[train], return_inverse=True)
        if rule == "l1":
            return classes, l1_shares(self.kept[key], members)
        return classes, residual_fits(self.kept[key], members, self.vectors[train], self.vectors[test])

    def side_scores(self, split: Split, sides: np.ndarray, rule: str) -> np.ndarray:
        """Above 0 for the left atrium."""
        classes, evidence = self.evidence(split.train, split.test, sides, rule)
        signs = np.where(classes == "left", 1.0, -1.0)
        return evidence @ signs if len(classes) == 2 else np.full(len(split.test), signs[0])

    def sites(
        self, split: Split, labels: np.ndarray, sides: np.ndarray, routes: np.ndarray, rule: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each test beat's site and its evidence, from the dictionary of the atrium that it is routed to."""
        sites, scores = np.full(len(split.test), "", object), np.zeros(len(split.test))
        for side in SIDES:
            train, routed = split.train[sides[split.train] == side], routes == side
            if len(train) and routed.any():
                classes, evidence = self.evidence(train, split.test[routed], labels, rule)
                sites[routed], scores[routed] = classes[evidence.argmax(axis=1)], evidence.max(axis=1)
        return sites, scores


def routes_of(side_scores: np.ndarray) -> np.ndarray:
    return np.where(side_scores > 0, "left", "right")


def vote(predicted: np.ndarray, scores: np.ndarray, how: str) -> str:
    """A patient's label from its beats: by their number, or weighted by their evidence."""
    weights = pd.Series(np.exp(scores) if how == "evidence" else np.ones(len(scores)))
    return str(weights.groupby(predicted).sum().idxmax())


def predict(rows: pd.DataFrame, model: Stored) -> tuple[str, float]:
    """A record's site, or its side if the model knows no sites; and stage 1's mean score."""
    settings, known = EvaluationSettings.of(model["settings"]), np.array(model["labels"])
    coder = Coder(np.vstack([model["atoms"], rows[model["inputs"]].to_numpy()]), settings)
    split = Split(0, 0, np.arange(len(known)), len(known) + np.arange(len(rows)))
    sides = sides_of(known, settings)
    scores = coder.side_scores(split, sides, settings.rule)
    side = vote(routes_of(scores), np.abs(scores), settings.vote)
    sites = coder.sites(split, known, sides, np.full(len(rows), side), settings.rule)
    return vote(*sites, settings.vote), float(scores.mean())
