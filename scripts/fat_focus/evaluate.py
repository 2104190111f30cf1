"""The paper's tables for one cohort, and the models that `predict` uses."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import naming_cohort, write_results
from ecgrepro.studies._firmness import assess
from ecgrepro.studies.fat_focus._scoring import SCORING
from ecgrepro.studies.fat_focus.evaluate import feature_table
from ecgrepro.studies.fat_focus.settings import EvaluationSettings, FeatureSettings
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    settings = EvaluationSettings.of(view.evaluation)
    with naming_cohort(view.identity, view.excluded):
        findings = assess(SCORING, view.rows, settings, view.published)
        models = SCORING.train(view.rows, ["paper", "best"], settings)
    features = feature_table(view.rows, FeatureSettings.of(view.settings))
    write_results(view, findings, features, models, dict(snakemake.output.items()))
