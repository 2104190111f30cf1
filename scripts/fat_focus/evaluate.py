"""The paper's tables for one cohort, and the models that `predict` uses."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_analysis
from ecgrepro.studies.fat_focus.settings import FeatureSettings
from ecgrepro.studies.fat_focus.study import STUDY
from ecgrepro.studies.fat_focus.tables import feature_table
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    features = feature_table(view.rows, FeatureSettings.of(view.settings))
    write_analysis(STUDY, view, features, dict(snakemake.output.items()))
