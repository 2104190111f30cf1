"""A control on real data: two published one-number methods, each with its threshold from the learning set."""

import pandas as pd

from ecgrepro.evaluation._evaluator import predict
from ecgrepro.evaluation._splitters import Folds
from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.studies.af_termination._questions import question_rows
from ecgrepro.studies.af_termination.methods.rule import fit_threshold
from ecgrepro.studies.af_termination.settings import EvaluationSettings

# In both, a lower value means that the episode ends.
METHODS = {"petrutiu": "peak_frequency", "alcaraz": "main_wave_entropy"}
# 21 of 30 is the least that beats naming set A's larger class, at a one-sided 5%.
ABOVE_CHANCE = 0.7


def evaluate(findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
    rows, controls = question_rows(rows, "set_a"), []
    for method, column in METHODS.items():
        for protocol in GROUPING:
            folds = Folds(settings.folds, protocol=protocol, seed=settings.seed)
            findings.add("set_a", method, protocol, predict(fit_threshold, rows, [column], ("N", "T"), folds)["model"])
        table = findings.predictions["set_a", method, AS_PUBLISHED]
        controls.append((method, (table["label"] == table["predicted"]).mean()))
    alike = rows[list(METHODS.values())].corr("spearman").iloc[0, 1]
    findings.tables["outside"] = pd.DataFrame({"records": [len(rows)], "rank_correlation": alike})
    table = pd.DataFrame(controls, columns=["reading", "value"]).assign(threshold=ABOVE_CHANCE)
    findings.tables["controls"] = table.assign(
        study="af_termination",
        control="positive",
        planted="nothing: another group's method on the real set A",
        passed=table["value"] >= ABOVE_CHANCE,
        required=True,
    )
