"""The paper's tables for one cohort, and the models that `predict` uses."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import naming_cohort, write_results
from ecgrepro.studies._firmness import assess
from ecgrepro.studies.view import View
from ecgrepro.studies.wpw_side._scoring import SCORING
from ecgrepro.studies.wpw_side.evaluate import feature_table
from ecgrepro.studies.wpw_side.settings import EvaluationSettings

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    settings = EvaluationSettings.of(view.evaluation)
    with naming_cohort(view.identity, view.excluded):
        findings = assess(SCORING, view.rows, settings, view.published)
        models = SCORING.train(view.rows, ["paper", "best"], settings)
    features = feature_table(view.rows)
    write_results(view, findings, features, models, dict(snakemake.output.items()))
