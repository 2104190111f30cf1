"""The paper's figures, and a picture of the P waves that were read, so that a clinician can check them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT
from ecgrepro.plots.style import BLUE, GREY, INK, PROTOCOL_COLOURS, RED, panels, placeholder, trace
from ecgrepro.signal.beats import detect_beats, detector_stages
from ecgrepro.studies.fat_focus.filter import WORKING_RATE, Filtered
from ecgrepro.studies.fat_focus.labels import REGIONS, sides_of
from ecgrepro.studies.fat_focus.methods.paper import classifier_for
from ecgrepro.studies.fat_focus.methods.rule import is_answered
from ecgrepro.studies.fat_focus.p_wave import P_SOURCES, levelled
from ecgrepro.studies.fat_focus.segment import Segments
from ecgrepro.studies.fat_focus.settings import EvaluationSettings
from ecgrepro.studies.fat_focus.tables import SCORE
from ecgrepro.studies.view import View

SHOWN_SECONDS = 5
_TASKS = {"stage_1": "Atrium", "stage_1_beat_split": "Atrium", "stage_2": "Site"}
_WAYS = {AS_PUBLISHED: "tested the paper's way", HELD_OUT: "on unseen patients"}
MOST_RECORDS = 300
_LEADS = ("I", "II", "III", "aVL", "V1", "V2", "V3", "V4")
_COLUMN, _ROW = 0.22, 0.5  # s and mV


def preprocessing(view: View) -> Figure:
    entry = view.first()
    filtered = view.product(Filtered, entry)
    figure, pair = panels(2, height=3.8, sharex=True)
    for axes, stage, name, colour in zip(
        pair, (filtered.raw, filtered.signal), ("raw", "preprocessed"), (GREY, INK), strict=True
    ):
        trace(axes, stage.signal[:, 1], stage.fs, SHOWN_SECONDS, color=colour)
        axes.set(title=f"{entry.record}, lead {stage.leads[1]}, {name}", ylabel="mV")
    pair[1].set_xlabel("Time (s)")
    return figure


def _p_waves(view: View) -> Figure:
    made = [(entry, view.product(Segments, entry)) for entry in view.entries]
    return p_wave_figure([(f"{entry.record}, {_source(own.p_shape)}", own.p_leads) for entry, own in made])


def _source(measures: Mapping[str, float]) -> str:
    return P_SOURCES[int(measures["p_source"])] + ": no readable P wave" * (not is_answered(measures))


def detector(view: View) -> Figure:
    entry = view.first()
    clean = view.product(Filtered, entry).signal
    lead = clean.signal[: round(SHOWN_SECONDS * clean.fs), 1].copy()
    stages, rate = detector_stages(lead, clean.fs)
    figure, axes = panels(1 + len(stages), height=5.5, sharex=True)
    beats = detect_beats(lead, clean.fs, detector="pan_tompkins")
    trace(axes[0], lead, clean.fs, color=INK)
    axes[0].plot(beats / clean.fs, lead[beats], "o", color=RED, ms=4)
    axes[0].set(title=f"{entry.record}, lead {clean.leads[1]}, with the beats found", ylabel="mV")
    for own, (name, signal) in zip(axes[1:], stages.items(), strict=True):
        trace(own, signal, rate, color=BLUE)
        own.set(title=name.capitalize(), yticks=[])
    axes[-1].set_xlabel("Time (s)")
    return figure


def coefficients(view: View) -> Figure:
    rows, settings = view.part("beat"), EvaluationSettings.of(view.evaluation)
    rows = rows.assign(side=sides_of(rows["label"], settings)).sort_values("side", ascending=False, kind="stable")
    vectors = rows.filter(like="beat@").to_numpy()
    figure, pair = panels(2, height=4.2, sharex=True)
    for axes, side in zip(pair, ("right", "left"), strict=True):
        test = int(np.argmax(rows["side"] == side))
        others = (rows["subject"] != rows["subject"].iloc[test]).to_numpy()
        model = classifier_for(settings).fit(vectors[others], rows["side"][others])
        code, places = model.encode(vectors[[test]])[0].toarray()[0], np.flatnonzero(others)
        for atoms, colour in (("right", BLUE), ("left", RED)):
            used = (code != 0) & (rows["side"][others] == atoms).to_numpy()
            axes.vlines(
                places[used],
                0,
                code[used],
                color=colour,
                lw=1.6,
                label=f"{atoms} atoms: {np.abs(code[used]).sum() / np.abs(code).sum():.0%} of |x|",
            )
        axes.axvspan((rows["side"] == "right").sum(), len(rows), color=RED, alpha=0.06, lw=0)
        axes.axhline(0, color=GREY)
        axes.set(
            title=f"A {side} beat of {rows['record'].iloc[test]}, coded over the other patients",
            ylabel="Coefficient",
            xlim=(0, len(rows)),
        )
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    pair[1].set_xlabel("Atom")
    return figure


def accuracy_by_site(view: View) -> Figure:
    table = view.table("by_site").pivot(index="label", columns="protocol", values=SCORE)
    table = table.loc[[name for name in REGIONS if name in table.index]]
    figure, axes = panels(height=1.2 + 0.4 * len(table))
    for shift, (protocol, colour) in zip((-0.19, 0.19), PROTOCOL_COLOURS.items(), strict=True):
        y, (score, low, high) = np.arange(len(table)) + shift, (table[name, protocol] for name in SCORE)
        axes.hlines(y, low, high, color=colour, lw=1.6)
        axes.plot(score, y, "o", color=colour, ms=5, label=_WAYS[protocol])
    axes.set_yticks(range(len(table)), table.index.str.replace("_", " "))
    axes.set(xlim=(-0.02, 1.02), ylim=(len(table) - 0.5, -0.5), xlabel="Accuracy by beat, with its 95% interval")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def confusion(view: View) -> Figure:
    counts = view.table("confusion").set_index("label").select_dtypes("number")
    shares, names = (
        counts.div(counts.sum(axis=1).clip(lower=1), axis=0).to_numpy(),
        counts.index.str.replace("_", " "),
    )
    figure, axes = panels(height=2 + 0.4 * len(counts), width=6.5)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts.to_numpy()):
        axes.text(
            column, row, count or "", ha="center", va="center", color="white" if shares[row, column] > 0.55 else INK
        )
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right")
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Predicted", ylabel="True", title="Beats, with patients held out")
    return figure


def leak(view: View) -> Figure:
    table = view.table("leak_control")
    if not len(table):
        return placeholder("No shuffles were asked for.")
    figure, axes = panels(height=1.2 + 0.45 * len(table))
    y = np.arange(len(table))
    axes.hlines(
        y,
        table["shuffled_lowest"],
        table["shuffled_highest"],
        color=RED,
        alpha=0.3,
        lw=7,
        label="shuffled labels, range",
    )
    axes.plot(table["shuffled_mean"], y, "|", color=RED, ms=14, mew=2, label="shuffled labels, mean")
    scores = table[["claim", "protocol"]].merge(view.table("stages"))
    axes.hlines(y, scores["score_low"], scores["score_high"], color=INK, lw=1)
    axes.plot(scores["score"], y, "o", color=INK, mfc="none", ms=7, label="true labels, with 95% interval")
    axes.set_yticks(y, [f"{_TASKS[row.claim]}: {_split_name(row)}" for row in table.itertuples()])
    axes.set(xlim=(0, 1.03), ylim=(len(table) - 0.5, -0.5), xlabel="Accuracy by beat")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _split_name(row: pd.Series) -> str:
    if row.protocol == HELD_OUT:
        return "patients held out, in folds"
    return "random test patients (published)" if row.claim == "stage_1" else "each patient's beats split"


FIGURES = {
    "p_waves": _p_waves,
    "preprocessing": preprocessing,
    "detector": detector,
    "coefficients": coefficients,
    "accuracy_by_site": accuracy_by_site,
    "confusion_matrix": confusion,
    "leak": leak,
}


def p_wave_figure(waves: Sequence[tuple[str, np.ndarray | None]]) -> Figure:
    """Draw a row for each pair of a title and a P wave, given as samples x the eight independent leads."""
    shown = waves[:MOST_RECORDS]
    figure, axes = panels(height=0.7 + 0.55 * len(shown), width=4.6)
    figure.set_layout_engine("none")
    for row, (title, wave) in enumerate(shown):
        axes.text(0, (0.42 - row) * _ROW, title[-70:] + ": no beat was found" * (wave is None), fontsize=8, color=INK)
        if wave is None:
            continue
        level = levelled(wave)
        leads = dict(zip(INDEPENDENT, level.T, strict=True)) | {k: level[:, :2] @ w for k, w in FROM_I_AND_II.items()}
        # A missing value after each lead lifts the pen.
        times = np.r_[np.arange(len(level)) / WORKING_RATE, np.nan] + _COLUMN * np.arange(len(_LEADS))[:, None]
        heights = np.ravel([np.r_[leads[name], np.nan] for name in _LEADS])
        axes.plot(times.ravel(), 0 * heights - row * _ROW, color=GREY, lw=0.5)
        axes.plot(times.ravel(), heights - row * _ROW, color=BLUE, lw=1.2)
    bottom = -(len(shown) - 0.3) * _ROW
    axes.plot([0, 0, 0.1], [bottom + 0.1, bottom, bottom], color=INK, clip_on=False)
    axes.text(
        0.12, bottom, "0.1 mV, 100 ms" + f"; the first {len(shown)} recordings" * (len(waves) > len(shown)), fontsize=8
    )
    for column, name in enumerate(_LEADS):
        axes.text(column * _COLUMN + 0.06, 0.75 * _ROW, name, ha="center", weight="bold")
    axes.set(xlim=(0, len(_LEADS) * _COLUMN), ylim=(bottom, 1.05 * _ROW), position=(0, 0, 1, 1))
    axes.set_axis_off()
    return figure
