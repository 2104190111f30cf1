"""The figures of a cohort's own report. They are small, to be read on a phone too."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, PROTOCOL_COLOURS, panels, placeholder

_WIDTH = 4.6
_SECONDS_SHOWN = 10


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
