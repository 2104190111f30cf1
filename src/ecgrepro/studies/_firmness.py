"""A study's findings, with the tables that say how firm they are."""

from typing import Any

import pandas as pd

from ecgrepro.evaluation._shuffle_test import shuffle_table
from ecgrepro.evaluation._spread import repeats_table
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.catalog import Published


def assess(scoring: Scoring, rows: pd.DataFrame, settings: Any, published: Published) -> Findings:
    """Evaluate the study, repeat its headline claims, and run the shuffle tests that it declares."""
    findings = scoring.evaluate(rows, settings, published)
    if scoring.repeat:
        findings.tables["repeats"] = repeats_table(scoring.repeat, rows, settings)
    if scoring.shuffled:
        paper = scoring.methods[0]
        findings.tables["permutation_test"] = shuffle_table(paper, scoring.shuffled, rows, settings, findings)
    return findings
