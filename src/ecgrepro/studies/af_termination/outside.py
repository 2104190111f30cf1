"""A control on real data: two published one-number methods, each with its threshold from the learning set."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.learners import given_split_or_folds
from ecgrepro.evaluation.predictions import Findings, Learner, cross_predict
from ecgrepro.evaluation.splits import AS_PUBLISHED, GROUPING
from ecgrepro.studies.af_termination.settings import EvaluationSettings

# In both, a lower value means that the episode ends.
METHODS = {"petrutiu": "peak_frequency", "alcaraz": "main_wave_entropy"}
# 21 of 30 is the least that beats naming set A's larger class, at a one-sided 5%.
ABOVE_CHANCE = 0.7


def evaluate(findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
    rows = rows[rows["label"].isin(["N", "T"]) & rows["split"].isin(["", "train", "test", "a"])]
    controls = []
    for method, column in METHODS.items():
        learn = threshold_learner(rows[column].to_numpy(), (rows["label"] == "T").to_numpy())
        for protocol in GROUPING:
            splits = given_split_or_folds(rows, protocol, settings.folds, 1, settings.seed)
            findings.add("set_a", method, protocol, cross_predict(rows, splits, learn, ("N", "T"))["model"])
        table = findings.predictions["set_a", method, AS_PUBLISHED]
        controls.append((method, (table["label"] == table["predicted"]).mean()))
    table = pd.DataFrame(controls, columns=["reading", "value"]).assign(threshold=ABOVE_CHANCE)
    findings.tables["controls"] = table.assign(
        study="af_termination",
        control="positive",
        planted="nothing: another group's method on the real set A",
        passed=table["value"] >= ABOVE_CHANCE,
        required=True,
    )


def threshold_learner(x: np.ndarray, ends: np.ndarray) -> Learner:
    """The cut with the fewest training errors; of several, the middle one."""

    def learn(train: np.ndarray, test: np.ndarray) -> dict[str, np.ndarray]:
        values = np.unique(x[train])
        cuts = (values[1:] + values[:-1]) / 2 if len(values) > 1 else values
        right = ((x[train] < cuts[:, None]) == ends[train]).sum(axis=1)
        return {"model": np.median(cuts[right == right.max()]) - x[test]}

    return learn
