"""Write a run's pages, as HTML and as Markdown, with the figures that only they use."""

from pathlib import Path
from typing import Any

from ecgrepro.io.output import read_json
from ecgrepro.pipeline.step import step
from ecgrepro.report.content import Report, shared_text
from ecgrepro.report.pages import Site
from ecgrepro.report.render import write_pages

snakemake: Any

with step(snakemake.log[0]):
    provenance, ranked = read_json(snakemake.input.provenance), snakemake.input.get("leaderboard")
    claims, folder = Path(snakemake.input.claims), Path(snakemake.output.html).parent
    report = Report(claims, folder, provenance["config"], snakemake.params.curves)
    if study := snakemake.wildcards.get("study"):  # its tables and figures are the main run's, one folder up
        report.results, report.folder = claims.parents[1], folder.parent
    is_demo = snakemake.wildcards.get("run") == "demo/"
    site = Site(report, folder, Path(ranked[0]) if ranked else None, is_demo=is_demo, target=study or "all")
    write_pages(site.pages(), folder, provenance, shared_text()["demo"] * is_demo)
