"""The paper's figures for one cohort."""

from typing import Any

from ecgrepro._runtime.parallel import forked_map
from ecgrepro.pipeline.step import step
from ecgrepro.plots.style import save
from ecgrepro.studies.view import View
from ecgrepro.studies.wpw_side.figures import FIGURES

snakemake: Any

with step(snakemake.log[0]):
    files = snakemake.input
    view = View(snakemake.params.settings, files.cohort, files.features, files.tables, files.filtered, files.segments)
    forked_map(lambda name: save(FIGURES[name](view), snakemake.output[name], view.notice), FIGURES)
