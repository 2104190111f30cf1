"""Draw one study's figures for one cohort."""

from typing import Any

from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.view import View
from ecgrepro.plots.style import save
from ecgrepro.studies import STUDIES

snakemake: Any

with step(snakemake.log[0]):
    view = View(snakemake.params.settings, snakemake.input.cohort, snakemake.input.features, snakemake.input.tables)
    for name, draw in STUDIES[view.study].module("figures").FIGURES.items():
        save(draw(view), snakemake.output[name], view.notice)
