"""A Holter's day at a glance, for `ecgrepro episodes --plot`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecgrepro.plots.style import GREY, INK, ORANGE
from ecgrepro.signal.episodes import Episodes

_MOST_POINTS, _LONGEST_MS = 60_000, 2000


def draw_day(figure: Figure, found: Episodes, title: str) -> None:
    """Add a row to the figure, with each interval over time. AF is shaded, and so is the time that was not judged."""
    rows = len(figure.axes) + 1
    grid = figure.add_gridspec(rows)
    for row, earlier in enumerate(figure.axes):
        earlier.set_subplotspec(grid[row])
    figure.set_size_inches(11, 0.4 + 2.1 * rows)
    axes, times, seconds = figure.add_subplot(grid[-1]), found.beats.times, found.beats.seconds
    unit, each = ("Hours", 3600) if seconds > 7200 else ("Minutes", 60)
    # An odd step, so that both intervals of bigeminy are drawn.
    step, size = 1 + 2 * (len(times) // (2 * _MOST_POINTS)), 1 if len(times) > 5000 else 3
    axes.plot(times[1::step] / each, 1000 * np.diff(times)[::step], ".", color=INK, ms=size, mew=0)
    _shade(axes, found.spans / each, ORANGE, "AF")
    _shade(axes, np.r_[0, found.judged.ravel(), seconds].reshape(-1, 2) / each, GREY, "not judged")
    axes.set(title=title, xlabel=unit, ylabel="RR interval (ms)", xlim=(0, seconds / each), ylim=(0, _LONGEST_MS))
    if rows == 1:
        figure.legend(loc="outside lower center", ncols=2)


def _shade(axes: Axes, spans: np.ndarray, colour: str, label: str) -> None:
    bars = [(start, end - start) for start, end in spans if end > start]
    axes.broken_barh(bars, (0, _LONGEST_MS), color=colour, alpha=0.4, lw=0.4, label=label, zorder=0)
