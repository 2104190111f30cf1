"""The paper's figures, the chosen beats for review, and the scores on shuffled labels."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.features.cross_recurrence import cross_recurrence_plot, cross_rqa
from ecgrepro.io.leads import PRECORDIAL
from ecgrepro.plots.style import BLUE, GREY, INK, ORANGE, RED, panels, placeholder, trace
from ecgrepro.studies.view import View
from ecgrepro.studies.wpw_side.features import lead_pairs
from ecgrepro.studies.wpw_side.filter import Filtered
from ecgrepro.studies.wpw_side.segment import Segments
from ecgrepro.studies.wpw_side.settings import COLUMNS, FeatureSettings
from ecgrepro.studies.wpw_side.tables import WHOLE_SEARCH

MOST_REVIEWED = 400
_MOST_PIXELS = 1000
_INPUT_TITLES = {
    "lo_sfs": "One beat",
    "lo_sfs_cosine": "One beat, cosine distance",
    "lo_sfs_three_beats": "Three beats",
    "lo_sfs_strip": "Strip of signal",
}
_SEARCH_TITLES = {
    HELD_OUT: "On unseen patients",
    AS_PUBLISHED: "The paper's way",
    WHOLE_SEARCH: "Best of every setting",
}


def filtering(view: View) -> Figure:
    entry = view.first("left")
    before, made = view.product(Filtered, entry).raw, view.product(Segments, entry)
    figure, (raw, filtered) = panels(2, height=3.8, sharex=True)
    trace(raw, before.signal[:, 0], before.fs, 10, color=GREY)
    trace(filtered, made.signal.signal[:, 0], before.fs, 10, color=INK)
    filtered.axvspan(*np.divide(made.spans[0], before.fs), color=ORANGE, alpha=0.3, lw=0)
    raw.set(title=f"{entry.record}, V1, raw", ylabel="mV")
    filtered.set(title=f"Filtered (SNR {made.snr:.1f} dB), with the chosen beat shaded", xlabel="Time (s)", ylabel="mV")
    return figure


def _overlay(view: View) -> Figure:
    entry = view.first("right")
    raw, filtered = view.product(Filtered, entry).raw, view.product(Segments, entry).signal
    figure, axes = panels(height=2.6)
    trace(axes, raw.signal[:, 0], raw.fs, 2, color=BLUE, lw=1.6, label="raw")
    trace(axes, filtered.signal[:, 0], raw.fs, 2, color=ORANGE, label="filtered")
    axes.set(title=f"{entry.record}, V1", xlabel="Time (s)", ylabel="mV")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def chosen_beats(view: View) -> Figure:
    """Drawn on one pair of axes, since hundreds of small ones are slow."""
    entries, spans, across = view.entries[:MOST_REVIEWED], view.part("beat").set_index("record"), 6
    down = -(-len(entries) // across)
    figure, axes = panels(height=0.4 + 1.15 * down)
    for place, entry in enumerate(entries):
        record, (start, end) = view.product(Segments, entry).signal, spans.loc[entry.record, ["beat_start", "beat_end"]]
        first, last = max(0, round((start - 0.15) * record.fs)), round((end + 0.15) * record.fs)
        leads = record.select(["V1", "V5"]).signal[first:last]
        leads = leads - np.nanmedian(leads, axis=0)
        left, level = place % across, -(place // across)
        x = left + 0.92 * np.linspace(0, 1, len(leads))
        edges = np.interp([start, end], (first + np.arange(len(leads))) / record.fs, x)
        axes.fill_between(edges, level - 0.38, level + 0.38, color=ORANGE, alpha=0.18, lw=0)
        for lead, colour in zip(leads.T, (BLUE, RED), strict=True):
            axes.plot(x, level + 0.37 * lead / np.nanmax(np.abs(leads)), color=colour, lw=0.6)
        axes.text(left, level + 0.42, f"{entry.record[-18:]} ({entry.label})", fontsize=7)
    axes.set(xlim=(0, across), ylim=(0.55 - down, 0.6), title="V1 in blue and V5 in red, each record to its own scale")
    axes.set_axis_off()
    return figure


def recurrence_plots(side: str, view: View, cut: str = "one_beat") -> Figure:
    """Draw one input's lead pairs over their plots: all five pairs for a beat, and the paper's two for a longer one."""
    entry, settings = view.first(side), FeatureSettings.of(view.settings)
    pairs = lead_pairs(view.product(Segments, entry).inputs[cut], settings)
    shown = list(zip(pairwise(PRECORDIAL), pairs, strict=True))[slice(None) if cut == "one_beat" else slice(0, 3, 2)]
    figure, axes = panels(
        2, len(shown), height=3.7 if shown[2:] else 5.6, height_ratios=[1, 1.3 if shown[2:] else 2.6], sharey="row"
    )
    milliseconds = 1000 / settings.rate
    for (waves, plot), (names, (x, y, embedding)) in zip(axes.T, shown, strict=True):
        for lead, name in zip((x, y), names, strict=True):
            waves.plot(milliseconds * np.arange(len(lead)), lead, label=name)
        waves.legend(fontsize=7, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
        radius = cross_rqa(x, y, **embedding, rate=settings.recurrence_rate).radius
        points = cross_recurrence_plot(x, y, **embedding, radius=radius)
        step, extent = 1 + len(points) // _MOST_PIXELS, (0, milliseconds * len(points)) * 2
        plot.imshow(points.T[::step, ::step], cmap="Greys", origin="lower", extent=extent, aspect="auto")
        plot.set(xlabel=f"{names[0]} (ms)", ylabel=f"{names[1]} (ms)")
    axes[0, 0].set_ylabel("SD" if settings.normalise else "mV")
    figure.suptitle(f"{entry.record} ({entry.label})")
    return figure


def selections(view: View) -> Figure:
    if not len(table := view.table("histograms")):
        return placeholder("Too few records pass the paper's SNR gate for its own protocol.")
    table = table.set_index("claim")
    figure, axes = panels(len(table), height=0.6 + 1.3 * len(table), sharex=True, sharey=True, squeeze=False)
    for own, (claim, counts) in zip(axes[:, 0], table[COLUMNS].iterrows(), strict=True):
        own.bar(COLUMNS, counts, color=BLUE)
        own.set(title=_INPUT_TITLES[claim], ylabel="Folds")
        own.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    return figure


def shuffled(view: View) -> Figure:
    null = view.table("shuffles")
    if not len(null):
        return placeholder("No permutations were asked for.")
    tests = view.table("permutation_test").set_index("protocol")
    published, claims = view.published["lo_sfs", "accuracy"], view.table("claims")
    claims = claims.query("claim == 'lo_sfs' and method == 'paper'").set_index("protocol")
    figure, row = panels(1, 3, height=3.3, sharex=True, sharey=True)
    for axes, protocol, colour in zip(row, _SEARCH_TITLES, (BLUE, ORANGE, ORANGE), strict=True):
        if protocol not in null:
            axes.set_axis_off()
            continue
        counts = null[protocol].value_counts()
        axes.bar(counts.index, counts, 0.8 / tests["records"][protocol], color=colour)
        axes.axvline(tests["score"][protocol], color=INK, lw=1.4, label="our score, on the true labels")
        if protocol in claims.index:
            ends = claims["score_low"][protocol], claims["score_high"][protocol]
            axes.axvspan(*ends, color=INK, alpha=0.1, lw=0, label="its 95% interval")
        axes.axvline(published, color=RED, ls="--", lw=1.4, label=f"published, {published:.0%}")
        axes.set(
            title=f"{_SEARCH_TITLES[protocol]}\nshuffled mean {null[protocol].mean():.0%}",
            xlabel="Accuracy",
            xlim=(0, 1.02),
        )
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    row[0].set_ylabel("Shuffles")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


FIGURES: dict[str, Callable[[View], Figure]] = {
    "filtering": filtering,
    "chosen_beats": chosen_beats,
    "plots_right": partial(recurrence_plots, "right"),
    "plots_left": partial(recurrence_plots, "left"),
    "overlay": _overlay,
    "plots_three_beats": partial(recurrence_plots, "right", cut="three_beats"),
    "plots_strip": partial(recurrence_plots, "left", cut="strip"),
    "selections": selections,
    "shuffled": shuffled,
}
