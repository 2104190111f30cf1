"""A record at a glance, for `ecgrepro inspect`."""

import numpy as np
from matplotlib.figure import Figure

from ecgrepro.io.record import Record
from ecgrepro.plots.style import INK, RED, panels

MOST_LEADS = 32


def overview(record: Record, beats: np.ndarray, start: int, stop: int, title: str) -> Figure:
    """Samples `start` to `stop` of each lead with the beats marked, over the whole record's heart rate."""
    names = record.leads[:MOST_LEADS]
    figure, axes = panels(len(names) + 1, height=2 + 0.6 * len(names), width=11, height_ratios=[1] * len(names) + [1.6])
    shown = beats[(beats >= start) & (beats < stop)]
    for own, name, lead in zip(axes, names, record.signal.T, strict=False):
        own.plot(np.arange(start, stop) / record.fs, lead[start:stop], color=INK, lw=0.6)
        own.plot(shown / record.fs, lead[shown], ".", color=RED, ms=4)
        own.set_ylabel(name, rotation=0, ha="right", va="center")
        own.set_xlim(start / record.fs, stop / record.fs)
        own.tick_params(labelsize=7, labelbottom=own is axes[-2])
    axes[-1].plot(beats[1:] / record.fs, 60 * record.fs / np.diff(beats), ".", ms=3)
    axes[-1].set(xlim=(0, record.seconds), xlabel="Time (s)", ylabel="Beats\na minute")
    figure.suptitle(f"{title}: {record.fs:g} Hz, mV")
    return figure
