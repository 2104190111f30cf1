"""A picture of the P waves that were read, so that a clinician can check them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import FROM_I_AND_II, INDEPENDENT
from ecgrepro.plots.style import BLUE, GREY, INK, panels
from ecgrepro.signal._pages import as_simultaneous
from ecgrepro.studies.fat_focus.filter import WORKING_RATE, filter_record, stretch_needed
from ecgrepro.studies.fat_focus.p_wave import _levelled, _p_wave_of
from ecgrepro.studies.fat_focus.settings import FeatureSettings
from ecgrepro.studies.rows import load_record

MOST_RECORDS = 300
_LEADS = ("I", "II", "III", "aVL", "V1", "V2", "V3", "V4")
_COLUMN, _ROW = 0.22, 0.5  # s and mV


def p_wave_read(entry: Entry, settings: FeatureSettings) -> tuple[str, np.ndarray | None]:
    """Return a title, and the P wave that `predict` has read in a file."""
    record = as_simultaneous(load_record(entry, stretch_needed(entry, settings)))
    wave = _p_wave_of(filter_record(record, entry, settings), entry)
    return (f"{entry.file}, {wave.source}", wave.signal) if wave else (entry.file, None)


def p_wave_figure(waves: Sequence[tuple[str, np.ndarray | None]]) -> Figure:
    """Draw a row for each pair of a title and a P wave, given as samples x the eight independent leads."""
    shown = waves[:MOST_RECORDS]
    figure, axes = panels(height=0.7 + 0.55 * len(shown), width=4.6)
    figure.set_layout_engine("none")
    for row, (title, wave) in enumerate(shown):
        axes.text(0, (0.42 - row) * _ROW, title[-70:] + ": no beat was found" * (wave is None), fontsize=8, color=INK)
        if wave is None:
            continue
        level = _levelled(wave)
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
