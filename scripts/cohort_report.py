"""Write the report on a user's cohort, as HTML and as Markdown, and its finding as plain text."""

from pathlib import Path
from typing import Any

from ecgrepro.io.output import read_json, write_text
from ecgrepro.pipeline.step import step
from ecgrepro.report.lab_page import draw_sections, render
from ecgrepro.report.lab_report import CohortReport
from ecgrepro.report.pages import leaderboard_section
from ecgrepro.studies.rows import load_entries

snakemake: Any

with step(snakemake.log[0]):
    files, output = snakemake.input, snakemake.output
    report = CohortReport(Path(files.claims), Path(output.html).parent, read_json(files.provenance))
    sections = draw_sections(report, load_entries(files.cohort), files.segments)
    if files.leaderboard:
        sections.insert(0, leaderboard_section(*map(Path, files.leaderboard)))
    write_text(render(report, sections, "html"), output.html)
    write_text(render(report, sections, "md"), output.markdown)
    write_text(
        "\n".join([f"{report.head_count()} Brackets after a score hold its 95% interval.", *report.findings(), ""]),
        output.finding,
    )
