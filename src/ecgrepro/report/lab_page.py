"""Drawing a cohort's figures, and writing its report as HTML and as Markdown. The figures are small, to be embedded."""

import shutil
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro._runtime.parallel import forked_map
from ecgrepro.io.cohort import Entry
from ecgrepro.io.credits import weights_credits
from ecgrepro.io.output import write_table
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, PROTOCOL_COLOURS, panels, placeholder, save
from ecgrepro.report.content import Block, Section, credits_section, table_block
from ecgrepro.report.lab_patients import MEASURING, PREMISES, PREPARING, counted, flow, patient_rows
from ecgrepro.report.lab_report import CohortReport
from ecgrepro.report.pages import Page
from ecgrepro.report.render import render_page
from ecgrepro.studies.products import file_name
from ecgrepro.studies.registry import STUDIES

MOST_PICTURES = 100
_WIDTH = 4.6
_SECONDS_SHOWN = 10
_MOST_UNFOLDED_PATIENTS = 60
_FOR_THE_AUTHORS = (
    "STARD, the checklist for studies of diagnostic accuracy, also asks for what only you know: how and when the "
    "patients were recruited, who was eligible and never reached the table, their ages and diagnoses, how the labels "
    "were established, and whether that was done blind to the ECG."
)


def draw_sections(report: CohortReport, entries: Sequence[Entry], segments: Sequence[str]) -> list[Section]:
    """Saves the figures in the report's folder. `segments` are the folders of that step's shards."""
    save(scores_figure(report.comparison()), report.folder / "forest.png")
    shutil.rmtree(report.folder / "review", ignore_errors=True)  # an earlier run's patients
    named = {entry.record: entry for entry in entries}
    archives = {record: _archive(entry, segments) for record, entry in named.items()}
    sections = [_excluded(report, named, archives), *_answers(report), _patients(report, named)]
    sections += [_misjudged(report, archives)] if report.questions else []
    for name, title in report.text.get("figures", {}).items():
        path = report.folder / report.study / report.name / f"{name}.png"
        sections.append(Section(name, title, [], {"": [Block(report.page["figures"][name]["caption"], image=path)]}))
    return [*sections, Section("size", "Is the cohort large enough?", report.sizes(), {"": report.needs()})]


def render(report: CohortReport, sections: list[Section], kind: str) -> str:
    """Return the page, with `sections` between its scores and its details. `kind` is "html" or "md"."""
    scores = Block(
        "The scores of the table below. Throughout, brackets after a score hold its 95% interval.",
        image=report.folder / "forest.png",
    )
    references = [Block(f"[{number}] {citation}") for number, citation in enumerate(report.citations(), 1)]
    files = [Block(text, link=path, link_text=path.name) for path, text in report.links()]
    details = ["The paper's tables and figures on this cohort, and every setting."]
    credits = credits_section(weights_credits())
    credits.folded = True
    every = [
        Section("finding", "", report.findings(), {}),
        Section("scorecard", "", [], {"": [scores, *report.scorecard()]}),
        *sections,
        Section("methods", "Methods, to adapt", [report.methods()], {"": [*references, Block(_FOR_THE_AUTHORS)]}),
        Section("files", "Files", [], {"": files}),
        Section("details", "In detail", details, {"": report.details()}, folded=True),
        credits,
    ]
    return render_page(kind, Page("index", "", report.title, every), [], report.folder, changed=report.changed)


def _archive(entry: Entry, segments: Sequence[str]) -> Path:
    return next(path for folder in segments if (path := Path(folder, file_name(entry))).is_file())


def _excluded(report: CohortReport, entries: dict[str, Entry], archives: dict[str, Path]) -> Section:
    def step(record: str) -> str:
        with np.load(archives[record], allow_pickle=False) as stored:
            return PREMISES if entries[record].unfit else PREPARING if "excluded" in stored else MEASURING

    records = report.records.assign(step=report.records.dropna(subset="excluded")["record"].map(step))
    caption = "The flow of patients. A patient is left out only when none of their recordings remains."
    caption += " Each scoring starts from the recordings that were measured." * (len(report.questions) > 1)
    blocks = table_block(flow(records, report.questions).replace("", None), caption) + report.exclusions()
    count = report.head_count() + " None was excluded." * (len(report.used) == len(report.records))
    return Section("excluded", "Who was excluded", [count], {"": blocks})


def _answers(report: CohortReport) -> list[Section]:
    parts = report.rates()
    for question in report.questions:
        records = question.by_record
        caption = (
            f"The {len(records)} recordings of {counted(records['subject'].nunique(), 'patient')}, by their label and "
            "the answer that they got when their patient was held out."
        )
        if question.repeats is not None and len(question.repeats):
            caption += (
                " These counts are from the one run under your seed. The score and the rates are means over the "
                "repeats, so quote those: an unsteady method can do much better or worse in one run."
            )
        if len(question.predictions) > len(records):
            caption += " A recording counts once, by its commonest answer; the score counts every answer."
        blocks = parts.setdefault(question.row.claim, [])
        blocks += table_block(question.confusion(), caption)
        if positive := question.positive:
            path = report.folder / f"review/roc-{question.row.claim}.png"
            save(roc_curve(records["score"].to_numpy(), (records["label"] == positive).to_numpy(), positive), path)
            blocks.append(Block("The ROC curve of the same recordings.", image=path))
    claims = report.comparison().drop_duplicates("claim").itertuples() if parts else ()
    headed = {row.description * (len(parts) > 1): parts[row.claim] for row in claims if row.claim in parts}
    return [Section("answers", "Right and wrong answers", [], headed)] if headed else []


def _patients(report: CohortReport, entries: dict[str, Entry]) -> Section:
    """Return the table with a row for each patient, which is also saved beside the report."""
    sites = report.records["record"].map(lambda record: entries[record].site or None)
    table = patient_rows(report.records.assign(label=sites.fillna(report.records["label"])), report.answers())
    write_table(table, path := report.folder / "patients.tsv")
    caption = f"A row for each of the {len(table)} patients, with their recordings in order."
    caption += " Each answer is from a model that never saw the patient." * bool(report.questions)
    [block] = table_block(table, caption, folded=len(table) > _MOST_UNFOLDED_PATIENTS, most=len(table))
    block.link = path
    return Section("patients", "Each patient", [], {"": [block]})


def _misjudged(report: CohortReport, archives: dict[str, Path]) -> Section:
    wrong = report.misjudged()

    def draw(record: str) -> Path | None:
        if not (figure := _signal_used(report, archives[record])):
            return None
        save(figure, path := (report.folder / "review" / archives[record].name).with_suffix(".png"))
        return path

    pictures = list(zip_longest(wrong.values(), forked_map(draw, list(wrong)[:MOST_PICTURES])))
    blocks = [Block(caption, image=path) for caption, path in pictures if path]
    undrawn = [caption for caption, path in pictures if not path]
    shown = report.text.get("signal_caption", "what the features were measured on")
    patients = report.records.loc[report.records["record"].isin(wrong), "subject"].nunique()
    count = f"{counted(len(wrong), 'recording')} of {counted(patients, 'patient')}"
    opening = f"The method misjudged {count}. Each picture shows {shown}." if wrong else "No recording was misjudged."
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
            axes.plot([row.score_low, row.score_high], [y, y], color=colour, lw=2)
            axes.plot(row.chance, y, "|", color=INK, ms=10, mew=1.4)
            axes.plot(row.published if row.method == "paper" else np.nan, y, "D", color=INK, ms=4, zorder=4)
            axes.plot(row.score, y, "o", color=colour, ms=6)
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
