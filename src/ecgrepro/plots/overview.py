"""A record at a glance, for `ecgrepro inspect`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecgrepro.io.record import Record
from ecgrepro.plots._ecg_page import draw_page, page_height
from ecgrepro.plots.style import GREY, INK, RED, panels
from ecgrepro.signal._cart_measures import CartMeasures

MOST_LEADS = 32
_MOST_RATES = 100_000
_MOST_POINTS = 20_000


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
    measures: CartMeasures | None = None,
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
