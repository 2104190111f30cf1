"""The figures that a study's text.yaml lists, for a study without scripts of its own."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.plots.style import save
from ecgrepro.studies.catalog import page
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    files = snakemake.input
    view = View(snakemake.params.settings, files.cohort, files.features, files.tables, files.filtered, files.segments)
    for name in page(view.study)["figures"]:
        save(STUDIES[view.study].module("figures").FIGURES[name](view), snakemake.output[name], view.notice)
