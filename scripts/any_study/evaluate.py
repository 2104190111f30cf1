"""The tables of one cohort, and the models that `predict` uses, for a study without scripts of its own."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_analysis
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features)
    write_analysis(STUDIES[view.study], view, view.rows, dict(snakemake.output.items()))
