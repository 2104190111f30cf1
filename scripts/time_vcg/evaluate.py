"""The paper's tables for one cohort."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_analysis
from ecgrepro.studies.time_vcg.study import STUDY
from ecgrepro.studies.time_vcg.tables import feature_table
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    write_analysis(STUDY, view, feature_table(view.rows), dict(snakemake.output.items()))
