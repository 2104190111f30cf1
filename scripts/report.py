"""Write a run's forest plot and its report, as HTML and as Markdown."""

from pathlib import Path
from typing import Any

from ecgrepro.io.output import read_json, write_text
from ecgrepro.pipeline.step import step
from ecgrepro.plots.forest import forest_plot
from ecgrepro.plots.style import save
from ecgrepro.report._leaderboard import leaderboard_section
from ecgrepro.report.content import Report
from ecgrepro.report.render import to_html, to_markdown

snakemake: Any

with step(snakemake.log[0]):
    provenance, output = read_json(snakemake.input.provenance), snakemake.output
    claims, folder = Path(snakemake.input.claims), Path(output.html).parent
    report = Report(claims, folder, provenance["config"], snakemake.params.curves)
    if snakemake.wildcards.get("study"):  # its tables and figures are the main run's, one folder up
        report.results, report.folder = claims.parents[1], folder.parent
    save(forest_plot(report.headlines()), output.forest)
    sections = report.sections()
    if ranked := snakemake.input.get("leaderboard"):
        sections.insert(
            len({analysis["study"] for analysis in report.analyses}), leaderboard_section(*map(Path, ranked))
        )
    report.folder = folder
    write_text(to_html(report, sections, provenance), output.html)
    write_text(to_markdown(report, sections), output.markdown)
