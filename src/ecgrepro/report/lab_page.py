"""Drawing a cohort's figures, and writing its report as HTML and as Markdown. The figures are small, to be embedded."""

import base64
import shutil
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro._runtime.parallel import forked_map
from ecgrepro.io.cohort import Entry
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, PROTOCOL_COLOURS, panels, placeholder, save
from ecgrepro.report.content import Block, Section, table_block
from ecgrepro.report.lab_report import CohortReport
from ecgrepro.report.render import template_environment
from ecgrepro.studies.products import file_name
from ecgrepro.studies.registry import STUDIES

MOST_PICTURES = 100
_WIDTH = 4.6
_SECONDS_SHOWN = 10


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

    environment = template_environment(kind)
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


def scores_figure(rows: pd.DataFrame) -> Figure:
    """`rows` are those of claims.tsv, each with a `description` and a `name`."""
    if not len(rows):
        return placeholder("No published claim applies to these labels.")
    figure, axes = panels(height=0.9 + 0.42 * len(rows) + 0.2 * rows["claim"].nunique(), width=_WIDTH)
    y = 0.0
    for description, own in rows.groupby("description", sort=False):
        axes.text(0, y, description, weight="bold", va="center")
        y += 0.5 if len(own) > 1 else 0.1
        for row in own.itertuples():
            colour = GREEN if row.method != "paper" else PROTOCOL_COLOURS[row.protocol]
            axes.text(0, y, row.name if len(own) > 1 else "", va="center", fontsize=8)
            y += 0.4
            axes.plot([0, 1], [y, y], color="#eeeeee", lw=7, solid_capstyle="butt")
            axes.plot([row.low, row.high], [y, y], color=colour, lw=2)
            axes.plot(row.chance, y, "|", color=INK, ms=10, mew=1.4)
            axes.plot(row.published if row.method == "paper" else np.nan, y, "D", color=INK, ms=4, zorder=4)
            axes.plot(row.value, y, "o", color=colour, ms=6)
            y += 0.55
        y += 0.1
    axes.set(xlim=(-0.01, 1.02), ylim=(y - 0.3, -0.3), yticks=[])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    keys = [
        Line2D([], [], marker="o", color=GREY, label="score, 95% interval"),
        Line2D([], [], marker="|", ms=10, mew=1.4, ls="", color=INK, label="chance"),
        Line2D([], [], marker="D", ms=4, ls="", color=INK, label="published"),
    ]
    figure.legend(handles=keys[: 2 + rows["published"].notna().any()], loc="outside lower center", ncols=3)
    return figure


def roc_points(scores: np.ndarray, is_positive: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The false and true positive rates at each threshold. Tied scores make a slope."""
    called = scores >= np.r_[np.inf, np.unique(scores)[::-1]][:, None]
    return called[:, ~is_positive].mean(axis=1), called[:, is_positive].mean(axis=1)


def roc_curve(scores: np.ndarray, is_positive: np.ndarray, positive: str) -> Figure:
    false, true = roc_points(scores, is_positive)
    figure, axes = panels(height=3.1, width=3.2)
    axes.plot([0, 1], [0, 1], color=GREY, ls="--")
    axes.plot(false, true, color=BLUE, lw=1.8, clip_on=False)
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", title=f"AUC {np.trapezoid(true, false):.2f}")
    axes.set(xlabel="1 − specificity", ylabel=f"Sensitivity for {positive}")
    return figure


def leads_figure(signal: np.ndarray, fs: float, leads: list[str]) -> Figure:
    """Samples x leads, or beats x samples x leads. Beats stand side by side, and a long signal's leads are stacked."""
    beats = signal.reshape(-1, *signal.shape[-2:])[:, -round(_SECONDS_SHOWN * fs) :]
    seconds = beats.shape[1] / fs
    down = len(leads) if seconds > 3 else -(-len(leads) // 4)
    figure, grid = panels(
        down, -(-len(leads) // down), height=0.5 + 0.85 * down, width=_WIDTH, sharex=True, sharey=True, squeeze=False
    )
    for axes, name, lead in zip(grid.flat, leads, beats.T, strict=False):
        axes.plot(np.arange(len(lead)) / fs, lead, color=BLUE, lw=0.7, alpha=1 if len(beats) == 1 else 0.3)
        axes.set_title(name, fontsize=8, pad=2)
        axes.tick_params(labelsize=7)
    for axes in grid.flat[len(leads) :]:
        axes.set_axis_off()
    is_cut = beats.shape[1] < signal.shape[-2]
    figure.supxlabel(f"The last {seconds:g} s" if is_cut else "Time (s)", fontsize=8)
    figure.supylabel("mV", fontsize=8)
    return figure


def interval_series(times: np.ndarray, intervals: np.ndarray) -> Figure:
    figure, axes = panels(height=1.8, width=_WIDTH)
    axes.plot(times, 1000 * intervals, ".-", color=BLUE, lw=0.5, ms=2)
    axes.set(xlabel="Time (s)", ylabel="RR (ms)")
    return figure
