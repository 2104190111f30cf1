"""Gather a run's claims and provenance, and write its report."""

from pathlib import Path
from typing import Any

from ecgrepro.io.output import write_json, write_table, write_text
from ecgrepro.pipeline.provenance import provenance
from ecgrepro.pipeline.step import step
from ecgrepro.plots.forest import forest_plot
from ecgrepro.plots.style import save
from ecgrepro.report.content import Report
from ecgrepro.report.render import to_html, to_markdown

snakemake: Any

with step(snakemake.log[0]):
    params, output = snakemake.params, snakemake.output
    made_from = provenance(params.config, params.analyses, snakemake.input.cohorts)
    report = Report(Path(output.claims).parent, Path(output.html).parent, params.analyses, params.config, params.curves)
    write_table(report.claims, output.claims)
    write_json(made_from, output.provenance)
    save(forest_plot(report.headlines()), output.forest)
    sections = report.sections()
    write_text(to_html(report, sections, made_from), output.html)
    write_text(to_markdown(report, sections), output.markdown)
