"""Export every record's time vectorcardiogram, and one as an interactive page and an animation."""

from typing import Any

from ecgrepro.io.output import write_text
from ecgrepro.pipeline.step import step
from ecgrepro.plots.interactive import curve_page
from ecgrepro.studies.time_vcg.figures import example_curve, save_curves, save_rotation
from ecgrepro.studies.view import View

snakemake: Any

with step(snakemake.log[0]):
    files = snakemake.input
    view = View(snakemake.params.settings, files.cohort, files.features, filtered=files.filtered)
    save_curves(view, snakemake.output.arrays)
    name, curve = example_curve(view)
    write_text(curve_page(curve, name, view.notice), snakemake.output.page)
    save_rotation(curve, name, view.notice, snakemake.output.animation)
