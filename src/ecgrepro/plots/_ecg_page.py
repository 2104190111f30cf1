"""An ECG as a cart prints it: twelve leads on a millimetre grid, the median beat, and its measurements."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ecgrepro.io.leads import STANDARD
from ecgrepro.io.record import Record
from ecgrepro.plots.style import BLUE, INK
from ecgrepro.signal._cart_measures import CartMeasures

SECONDS = 10.0
_COLUMN, _ROW = 2.5, 3.0  # s and mV
_SQUARE = 0.04, 0.1  # one millimetre, in s and mV
_BOUNDS = {"p_onset": "P", "p_offset": "", "qrs_onset": "QRS", "qrs_offset": "J", "t_offset": "T end"}


def page_height(record: Record) -> float:
    """Return the inches that `draw_page` needs."""
    return 3.2 + 5.3 * _has_twelve(record)


def draw_page(figure: SubFigure, record: Record, measures: CartMeasures) -> None:
    """Draw the median beat and the measurements, under the standard layout if the record has all twelve leads."""
    rows: Any = [["page", "page"]] * _has_twelve(record) + [["beat", "text"]]
    axes = figure.subplot_mosaic(rows, height_ratios=[5.3, 3.2][-len(rows) :])
    if "page" in axes:
        _twelve_leads(axes["page"], record)
    _median_beat(axes["beat"], measures)
    axes["text"].text(0, 0.95, "\n".join(measures.lines()), family="monospace", va="top", linespacing=1.9, fontsize=10)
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


def _median_beat(axes: Axes, measures: CartMeasures) -> None:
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
