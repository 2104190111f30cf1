"""A record at a glance, for `ecgrepro inspect`. Twelve leads are drawn as a cart prints them, on a millimetre grid."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ecgrepro.io.leads import STANDARD
from ecgrepro.io.record import Record
from ecgrepro.plots.style import BLUE, GREY, INK, RED, panels
from ecgrepro.signal.measurement import Measurement

MOST_LEADS = 32
_MOST_RATES = 100_000
_MOST_POINTS = 20_000
SECONDS = 10.0
_COLUMN, _ROW = 2.5, 3.0  # s and mV
_SQUARE = 0.04, 0.1  # one millimetre, in s and mV
_BOUNDS = {"p_onset": "P", "p_offset": "", "qrs_onset": "QRS", "qrs_offset": "J", "t_offset": "T end"}


def overview(
    record: Record,
    beats: np.ndarray,
    start: int,
    stop: int,
    title: str,
    untrusted: np.ndarray | None = None,
    *,
    offset: int = 0,
    seconds: float | None = None,
    measures: Measurement | None = None,
) -> Figure:
    """Samples `start` to `stop` of each lead with the beats marked, over the whole recording's heart rate.

    `untrusted` holds a row of start and stop seconds for each stretch to shade. If `record` is only a part of
    the recording, `offset` is its first sample and `seconds` the length of the whole. With `measures`, the page
    that a cart would print comes first.
    """
    names, fs, seconds = record.leads[:MOST_LEADS], record.fs, seconds or record.seconds
    heights = [page_height(record)] * bool(measures) + [2 + 0.6 * len(names)]
    figure = Figure((11, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if measures:
        draw_page(parts[0], Record(record.signal[start - offset : stop - offset], fs, record.leads), measures)
    axes = parts[-1].subplots(len(names) + 1, height_ratios=[1] * len(names) + [1.6])
    shown = beats[(beats >= start) & (beats < stop)]
    for own, name, lead in zip(axes, names, record.signal.T, strict=False):
        drawn = start + _outline(lead[start - offset : stop - offset])
        own.plot(drawn / fs, lead[drawn - offset], color=INK, lw=0.6)
        own.plot(shown / fs, lead[shown - offset], ".", color=RED, ms=4)
        own.set_ylabel(name, rotation=0, ha="right", va="center")
        own.set_xlim(start / fs, stop / fs)
        own.tick_params(labelsize=7, labelbottom=own is axes[-2])
        _shade(own, untrusted, 1)
    unit, per_unit = ("h", 3600) if seconds > 2 * 3600 else ("s", 1)
    every = 1 + len(beats) // _MOST_RATES
    axes[-1].plot(beats[1::every] / fs / per_unit, 60 * fs / np.diff(beats)[::every], ".", ms=3)
    axes[-1].set(xlim=(0, seconds / per_unit), xlabel=f"Time ({unit})", ylabel="Beats\na minute")
    _shade(axes[-1], untrusted, per_unit)
    is_shaded = untrusted is not None and len(untrusted) > 0
    figure.suptitle(f"{title}: {fs:g} Hz, mV{'; grey stretches are not to be trusted' if is_shaded else ''}")
    return figure


def _outline(lead: np.ndarray) -> np.ndarray:
    """The samples to draw: all, or of a long stretch the lowest and highest of each sliver."""
    width = 2 * len(lead) // _MOST_POINTS
    if width <= 2:
        return np.arange(len(lead))
    slivers = lead[: len(lead) - len(lead) % width].reshape(-1, width)
    extremes = np.sort([slivers.argmin(axis=1), slivers.argmax(axis=1)], axis=0)
    return (extremes + width * np.arange(len(slivers))).T.ravel()


def _shade(axes: Axes, stretches: np.ndarray | None, per_unit: float) -> None:
    if stretches is None:
        return
    low, high = axes.get_xlim()
    bars = [(start, stop - start) for start, stop in stretches / per_unit if stop > low and start < high]
    axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), color=GREY, alpha=0.35, lw=0.3, zorder=0)


def tachogram(times: np.ndarray, title: str) -> Figure:
    """For beats without a signal: each interval over time, and against the one before it."""
    intervals = 1000 * np.diff(times)
    figure, (series, pairs) = panels(1, 2, height=3.4, width=11, width_ratios=[3, 1], sharey=True)
    series.plot(times[1:], intervals, ".", ms=2)
    series.set(xlabel="Time (s)", ylabel="RR interval (ms)", ylim=(0, min(1.1 * intervals.max(), 3000)))
    pairs.plot(intervals[:-1], intervals[1:], ".", ms=2)
    pairs.set(xlabel="The interval before (ms)", xlim=series.get_ylim())
    figure.suptitle(f"{title}: beat times alone")
    return figure


def page_height(record: Record) -> float:
    """Return the inches that `draw_page` needs."""
    return 3.2 + 5.3 * _has_twelve(record)


def draw_page(figure: SubFigure, record: Record, measures: Measurement) -> None:
    """Draw the median beat and the measurements, under the standard layout if the record has all twelve leads."""
    rows: Any = [["page", "page"]] * _has_twelve(record) + [["beat", "text"]]
    axes = figure.subplot_mosaic(rows, height_ratios=[5.3, 3.2][-len(rows) :])
    if "page" in axes:
        _twelve_leads(axes["page"], record)
    _median_beat(axes["beat"], measures)
    lines = [textwrap.fill(line, 56, subsequent_indent=" " * 10) for line in measures.lines()]
    axes["text"].text(0, 0.95, "\n".join(lines), family="monospace", va="top", linespacing=1.9, fontsize=10)
    axes["text"].set_axis_off()


def _has_twelve(record: Record) -> bool:
    return set(STANDARD) <= set(record.leads)


def _twelve_leads(axes: Axes, record: Record) -> None:
    """Each column shows its own 2.5 s. In a record under ten seconds, the later columns repeat its end."""
    cells = [(name, at % 3, at // 3 * _COLUMN, _COLUMN) for at, name in enumerate(STANDARD)]
    for name, row, left, seconds in (*cells, ("II", 3, 0.0, SECONDS)):
        first = round(max(0, min(left, record.seconds - seconds)) * record.fs)
        lead = record.lead(name)[first : first + round(seconds * record.fs)]
        level = np.nanmedian(lead) if np.isfinite(lead).any() else 0
        axes.plot(left + np.arange(len(lead)) / record.fs, lead - level - row * _ROW, color=INK, lw=0.7, clip_on=False)
        axes.text(left + 0.05, 0.9 - row * _ROW, name, weight="bold", color=BLUE)
    for row in range(4):
        axes.plot([-0.35, -0.3, -0.3, -0.1, -0.1, -0.05], np.array([0, 0, 1, 1, 0, 0]) - row * _ROW, color=INK, lw=0.7)
    _grid(axes, (-0.4, SECONDS), (-3.5 * _ROW, 0.5 * _ROW))
    axes.set_title("A large square is 0.2 s by 0.5 mV, as at 25 mm/s and 10 mm/mV")


def _median_beat(axes: Axes, measures: Measurement) -> None:
    beat, bounds = measures.median.beat, measures.median.bounds / measures.median.beat.fs
    axes.plot(np.arange(len(beat.signal)) / beat.fs, beat.signal, color=INK, lw=0.6)
    for name, label in _BOUNDS.items():
        if np.isfinite(bounds[name]):
            axes.axvline(bounds[name], color=BLUE, ls="--")
            axes.text(bounds[name], 1, f" {label}", color=BLUE, va="top", transform=axes.get_xaxis_transform())
    axes.set(title="The median beat in every lead, with the boundaries of its waves", xlabel="Time (s)", ylabel="mV")


def _grid(axes: Axes, times: tuple[float, float], heights: tuple[float, float]) -> None:
    for squares, colour, width in ((1, "#fbe3e3", 0.4), (5, "#f0b0b0", 0.6)):
        style: dict[str, Any] = {"color": colour, "lw": width, "zorder": 0}
        axes.vlines(np.arange(times[0], times[1] + 1e-6, squares * _SQUARE[0]), *heights, **style)
        axes.hlines(np.arange(heights[0], heights[1] + 1e-6, squares * _SQUARE[1]), *times, **style)
    axes.set(xlim=times, ylim=heights, aspect=_SQUARE[0] / _SQUARE[1])
    axes.set_axis_off()
