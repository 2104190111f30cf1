"""Drawing a cohort's figures, and writing its report as HTML and as Markdown."""

import base64
import shutil
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from matplotlib.figure import Figure

from ecgrepro._runtime.processes import forked_map
from ecgrepro.io.cohort import Entry
from ecgrepro.plots._lab_figures import interval_series, leads_figure, roc_curve, scores_figure
from ecgrepro.plots.style import save
from ecgrepro.report._lab_report import CohortReport
from ecgrepro.report.content import Block, Section, table_block
from ecgrepro.report.render import _environment
from ecgrepro.studies.products import file_name
from ecgrepro.studies.registry import STUDIES

MOST_PICTURES = 100


def draw_sections(report: CohortReport, entries: Sequence[Entry], segments: Sequence[str]) -> list[Section]:
    """Saves the figures in the report's folder. `segments` are the folders of that step's shards."""
    save(scores_figure(report.comparison()), report.folder / "forest.png")
    shutil.rmtree(report.folder / "review", ignore_errors=True)  # an earlier run's patients
    count = report.head_count() + " None was excluded." * (len(report.used) == len(report.records))
    sections = [Section("excluded", "Who was excluded", [count], {"": report.exclusions()})]
    if report.questions:
        sections += [_answers(report), _misjudged(report, entries, segments)]
    for name, title in report.text.get("figures", {}).items():
        path = report.folder / report.study / report.name / f"{name}.png"
        sections.append(Section(name, title, [], {"": [Block(report.page["figures"][name]["caption"], image=path)]}))
    return [*sections, Section("size", "Is the cohort large enough?", report.sizes(), {})]


def render(report: CohortReport, sections: list[Section], kind: str) -> str:
    """`kind` is "html" or "md"."""

    def source(path: Path) -> str:
        if kind == "md":
            return quote(path.relative_to(report.folder).as_posix())
        return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"

    environment = _environment(kind)
    environment.filters.update(source=source, link=lambda path: quote(path.as_posix()))
    return environment.get_template(f"cohort.{kind}.j2").render(report=report, sections=sections)


def _answers(report: CohortReport) -> Section:
    parts = {}
    for question in report.questions:
        caption = "Recordings, by their label and the answer they got when their patient was held out."
        if len(question.predictions) > len(question.by_record):
            caption += " A recording counts once, by its commonest answer; the score above counts every answer."
        blocks = table_block(question.confusion(), caption)
        if positive := question.positive:
            path, records = report.folder / f"review/roc-{question.row.claim}.png", question.by_record
            save(roc_curve(records["score"].to_numpy(), (records["label"] == positive).to_numpy(), positive), path)
            blocks.append(Block("The ROC curve of the same recordings.", image=path))
        parts[question.row.description if len(report.questions) > 1 else ""] = blocks
    return Section("answers", "Right and wrong answers", [], parts)


def _misjudged(report: CohortReport, entries: Sequence[Entry], segments: Sequence[str]) -> Section:
    wrong = report.misjudged()
    named = {entry.record: entry for entry in entries}

    def draw(record: str) -> Path | None:
        name = file_name(named[record])
        archive = next(path for folder in segments if (path := Path(folder, name)).is_file())
        if not (figure := _signal_used(report, archive)):
            return None
        save(figure, path := (report.folder / "review" / name).with_suffix(".png"))
        return path

    pictures = list(zip_longest(wrong.values(), forked_map(draw, list(wrong)[:MOST_PICTURES])))
    blocks = [Block(caption, image=path) for caption, path in pictures if path]
    undrawn = [caption for caption, path in pictures if not path]
    shown = report.text.get("signal_caption", "what the features were measured on")
    opening = (
        f"Misjudged recordings: {len(wrong)}. Each picture shows {shown}." if wrong else "No recording was misjudged."
    )
    return Section("misjudged", "Misjudged patients", [opening, *undrawn], {"": blocks})


def _signal_used(report: CohortReport, archive: Path) -> Figure | None:
    """The array of the segment step that the study names, or else its signal, or else its first RR series."""
    with np.load(archive, allow_pickle=False) as stored:
        arrays: dict[str, Any] = dict(stored.items())
    if STUDIES[report.study].takes_beats:
        series = next((array for array in arrays.values() if array.ndim == 2 and len(array) == 2), None)
        return None if series is None else interval_series(*series)
    return leads_figure(arrays[report.text.get("signal", "signal")], float(arrays["fs"]), arrays["leads"].tolist())
