"""One cohort's beats under each of the protocols, with true or shuffled labels."""

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.evaluation._splitters import BeatsOfEveryPatient, Folds, RandomPatients
from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, HELD_OUT
from ecgrepro.evaluation.metrics import class_weights
from ecgrepro.evaluation.predictions import tested_rows
from ecgrepro.evaluation.splitters import shuffle_between_groups
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.fat_focus.stages import Coder, routes_of, sides_of

BEAT_SPLIT = "stage_1_beat_split"
# The paper's 63.51% is the mean of its nine sites' accuracies.
METRICS = {"stage_1": "accuracy", BEAT_SPLIT: "accuracy", "stage_2": "class_mean_accuracy"}
_NOISY_BEATS = 10


class Experiment:
    """One cohort's beats, with the splits of every protocol."""

    @takes_mappings
    def __init__(self, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
        self.rows, self.settings, seed = rows, settings, settings.seed
        self.labels, self.subjects = rows["label"].to_numpy(), rows["subject"].to_numpy()
        self.coder = Coder(rows.filter(like=f"{rows['part'].iloc[0]}@").to_numpy(), settings)
        beat_split = BeatsOfEveryPatient(settings.test_share, seed=seed)(rows)
        held_out = Folds(settings.folds, seed=seed)(rows)
        self.splits = {
            ("stage_1", AS_PUBLISHED): RandomPatients(settings.test_patients, repeats=settings.runs, seed=seed)(rows),
            ("stage_1", HELD_OUT): held_out,
            (BEAT_SPLIT, AS_PUBLISHED): beat_split,
        }
        if set(self.labels) <= set(SITES):
            self.splits |= {("stage_2", AS_PUBLISHED): beat_split, ("stage_2", HELD_OUT): held_out}

    def run(self, claim: str, protocol: str, labels: np.ndarray, rule: str) -> tuple[np.ndarray, ...]:
        """Truth, prediction and score of each tested beat. As published, stage 2 is told the atrium."""
        sides, outcomes = sides_of(labels, self.settings), []
        for split in self.splits[claim, protocol]:
            if claim == "stage_2":
                routes = (
                    sides[split.test]
                    if protocol == AS_PUBLISHED
                    else routes_of(self.coder.side_scores(split, sides, rule))
                )
                outcomes.append((labels[split.test], *self.coder.sites(split, labels, sides, routes, rule)))
            else:
                scores = self.coder.side_scores(split, sides, rule)
                outcomes.append((sides[split.test], routes_of(scores), scores))
        return tuple(np.concatenate(column) for column in zip(*outcomes, strict=True))

    def predictions(self, claim: str, protocol: str, rule: str) -> pd.DataFrame:
        label, predicted, score = self.run(claim, protocol, self.labels, rule)
        return tested_rows(self.rows, self.splits[claim, protocol]).assign(
            label=label, predicted=predicted, score=score
        )

    def score(self, claim: str, protocol: str, labels: np.ndarray) -> float:
        label, predicted, _ = self.run(claim, protocol, labels, self.settings.rule)
        return float(
            np.average(label == predicted, weights=None if METRICS[claim] == "accuracy" else class_weights(label))
        )

    def shuffled_accuracies(self, claim: str, protocol: str) -> np.ndarray:
        rng, kept = np.random.default_rng(self.settings.seed), self.coder.kept
        members = np.unique(self.subjects, return_inverse=True)[1]
        accuracies = np.empty(self.settings.site_shuffles if claim == "stage_2" else self.settings.shuffles)
        for draw in progress(range(len(accuracies)), f"fat_focus {claim}", "shuffle"):
            self.coder.kept = dict(kept)  # a shuffle's own dictionaries are never used again
            accuracies[draw] = self.score(claim, protocol, shuffle_between_groups(self.labels, members, rng))
        return accuracies


def noise_table(rows: pd.DataFrame, settings: EvaluationSettings) -> pd.DataFrame:
    """Stage 2 as beats get noisier: when the beat split falls to the paper's score, does it know the site?

    A level is the SD of white noise over the RMS of the beats.
    """
    rows = rows.groupby("record").head(_NOISY_BEATS)
    beats, table = rows.filter(like="beat@"), []
    noise = np.random.default_rng(settings.seed).normal(size=beats.shape) * np.sqrt((beats**2).mean(axis=None))
    for level in settings.noise_levels:
        experiment = Experiment(
            rows.drop(columns=beats.columns).join(beats + level * noise),
            settings.changed(site_shuffles=3, test_share=0.3),
        )
        split, held_out = (experiment.score("stage_2", protocol, experiment.labels) for protocol in GROUPING)
        table.append((level, split, experiment.shuffled_accuracies("stage_2", AS_PUBLISHED).mean(), held_out))
    return pd.DataFrame(table, columns=["added_noise", "beat_split", "beat_split_shuffled", "patients_held_out"])
