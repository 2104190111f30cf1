"""`ecgrepro predict --every`: the windows of a long record, and a plot of their scores."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.beat_times import Beats, read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.read import open_entry
from ecgrepro.io.record import Record

MOST_PLOTTED_FILES = 12


def check_options(arguments: Namespace, *, draws_once: bool = False) -> None:
    """`draws_once` says that the method has a plot of its own, which needs no --every."""
    if arguments.every is not None and not 1 <= arguments.every < np.inf:
        raise InputError("--every must be 1 s or more")
    if arguments.plot and not (arguments.every or draws_once):
        raise InputError("--plot needs --every")
    if arguments.plot and arguments.plot.suffix.lower() != ".png":
        raise InputError(f"{arguments.plot}: the plot's name must end in .png")
    if arguments.plot and not draws_once and len(arguments.files) > MOST_PLOTTED_FILES:
        raise InputError(f"--plot draws at most {MOST_PLOTTED_FILES} files")


def sliding_windows(entry: Entry, every: float, least: float, length: float) -> Iterator[tuple[float, Record | Beats]]:
    """At each multiple of `every` from `least` seconds on, the `length` seconds before it, or as many as there are."""
    try:
        with collected_warnings():
            source = open_entry(entry)
    except InputError:
        source = read_signal_or_beats(entry)  # type: ignore[assignment]
    times = every * np.arange(np.ceil(least / every), source.seconds // every + 1)
    if not len(times):
        raise InputError(f"{entry.file}: {source.seconds:g} s is too short for an answer every {every:g} s")
    for time in progress(times.tolist(), entry.file, "window"):
        start = max(0, time - length)
        if isinstance(source, Beats):
            yield time, source.between(start, time)
        else:
            yield time, source.load(round(start * source.fs), round(time * source.fs))


def draw_scores(rows: pd.DataFrame, path: Path) -> None:
    from ecgrepro.plots.style import BLUE, GREY, panels, save

    files = rows.groupby("file", sort=False)
    figure, axes = panels(len(files), height=0.8 + 1.8 * len(files), squeeze=False)
    for own, (file, table) in zip(axes[:, 0], files, strict=True):
        own.axhline(0, color=GREY, ls="--")
        own.plot(table["time"].astype(float) / 3600, table["score"], ".-", color=BLUE, ms=3, lw=0.5)
        own.set(title=file, ylabel="Score", xlabel="Hours", xlim=(0, None))
    save(figure, path, "Not a medical device")
