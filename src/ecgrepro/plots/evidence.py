"""The parts of `ecgrepro predict --plot`: the signal that an answer rests on, and scores over time."""

import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ecgrepro.io.beat_times import Beats
from ecgrepro.io.leads import STANDARD
from ecgrepro.io.record import Record
from ecgrepro.plots.style import BLUE, GREY, INK, RED, panels

_WIDTH, _HEIGHT, _LETTERS = 11, 4.6, 150  # inches, inches a file, and letters a line
_STRIP_SECONDS, _MOST_LEADS = 10, 12


def sheet(files: int) -> tuple[Figure, list[SubFigure]]:
    """Return a figure, and a panel of it for each file."""
    figure = Figure((_WIDTH, _HEIGHT * files), layout="constrained")
    return figure, list(figure.subfigures(files, squeeze=False)[:, 0])


def headline(panel: SubFigure, *lines: str) -> None:
    """Write some lines over a panel."""
    if not panel.axes:
        panel.subplots().set_axis_off()
    text = "\n".join(textwrap.fill(line, _LETTERS, max_lines=3) for line in lines if line)
    panel.suptitle(text, x=0.01, ha="left", fontsize=9, weight="bold")


def draw_leads(axes: Axes, record: Record, start: float, title: str, beats: np.ndarray | None = None) -> None:
    """Draw the leads one under another, from `start` seconds in the file. `beats` are samples to mark."""
    times, step = start + np.arange(len(record.signal)) / record.fs, 0.1
    leads = [lead - np.nanmedian(lead) if np.isfinite(lead).any() else lead for lead in record.signal.T[:_MOST_LEADS]]
    for lead in leads:
        step = max(step, round(float(np.ptp(np.quantile(np.nan_to_num(lead), [0.002, 0.998]))), 1))
    for row, lead in enumerate(leads):
        axes.plot(times, lead - row * step, color=INK, lw=0.5)
    if beats is not None:
        axes.plot(times[beats], leads[0][beats], ".", color=RED, ms=3)
    axes.set_yticks(-step * np.arange(len(leads)), record.leads[:_MOST_LEADS])
    axes.set(title=f"{title}; rows are {step:g} mV apart", xlabel="Seconds in the file", xlim=times[[0, -1]])


def draw_intervals(axes: Axes, times: np.ndarray, title: str) -> None:
    """Draw the time from each beat to the next."""
    intervals = 1000 * np.diff(times)
    axes.plot(times[1:], intervals, ".", color=BLUE, ms=2)
    top = min(1.1 * intervals.max(initial=1000), 3000)
    axes.set(title=title, xlabel="Seconds in the file", ylabel="RR interval (ms)", ylim=(0, top))


def draw_recording(axes: Axes, record: Record | Beats, start: float) -> None:
    """Draw the first seconds of a signal, or the intervals of beats that have none."""
    if isinstance(record, Beats):
        draw_intervals(axes, start + record.times, "The beats")
    else:
        opening = Record(record.signal[: round(_STRIP_SECONDS * record.fs)], record.fs, record.leads)
        draw_leads(axes, opening, start, "The start of what was read")


def draw_wave(panel: SubFigure, wave: Record, title: str, marks: Iterable[float] = ()) -> None:
    """Draw a beat or a part of one, with a small plot for each standard lead. `marks` are samples to draw lines at."""
    names, marks = [name for name in STANDARD if name in wave.leads], list(marks)
    grid = panel.subplots(2, (len(names) + 1) // 2, sharex=True, sharey=True, squeeze=False)
    for axes, name in zip(grid.flat, names, strict=False):
        axes.axhline(0, color=GREY, lw=0.5)
        axes.plot(1000 * np.arange(len(wave.signal)) / wave.fs, wave.signal[:, wave.leads.index(name)], color=INK)
        for mark in marks:
            axes.axvline(1000 * mark / wave.fs, color=BLUE, ls="--", lw=0.6)
        axes.set_title(name)
    panel.supxlabel(f"{title}; mV against ms", fontsize=9)


def scores_over_time(rows: pd.DataFrame, title: str) -> Figure:
    """Draw a panel for each `file`, from its rows' `time`, `score`, `is_sound` and `is_refused`."""
    files = rows.groupby("file", sort=False)
    figure, grid = panels(len(files), height=1.2 + 1.8 * len(files), squeeze=False)
    for axes, (file, table) in zip(grid[:, 0], files, strict=True):
        unit, seconds = ("Hours", 3600) if table["time"].astype(float).max() > 7200 else ("Minutes", 60)
        times, scores = table["time"].astype(float) / seconds, table["score"].mask(table["is_refused"])
        axes.axhline(0, color=GREY, ls="--")
        axes.plot(times, scores, color=BLUE, lw=0.5)
        axes.plot(times, scores.where(table["is_sound"]), "o", color=BLUE, ms=3, label="answered")
        axes.plot(times, scores.mask(table["is_sound"]), "o", color=BLUE, mfc="white", ms=3, label="doubtful")
        refused, floor = times[table["is_refused"]], axes.get_xaxis_transform()
        axes.plot(refused, np.full(len(refused), 0.02), "|", color=RED, ms=8, transform=floor, label="not applicable")
        axes.set(title=file, ylabel="Score", xlabel=unit)
        axes.margins(y=0.15)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(textwrap.fill(title, 120), fontsize=9)
    return figure
