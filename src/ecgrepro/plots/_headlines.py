"""Our scores beside the published ones and chance, in a figure that stays legible on a phone."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, INK, RED, panels, placeholder

_CHARACTERS_A_LINE = 58


def headline_figure(rows: pd.DataFrame) -> Figure:
    """Draw a bar for each row of claims.tsv, under its `label`. `repeats` has the score of each of a row's repeats."""
    if not len(rows):
        return placeholder("No published claim applies to these labels.")
    labels = [textwrap.fill(label, _CHARACTERS_A_LINE) for label in rows["label"]]
    lines = sum(1 + label.count("\n") for label in labels)
    figure, axes = panels(height=0.8 + 0.36 * len(rows) + 0.17 * lines, width=4.6)
    keys, y = {}, 0.0
    for label, row in zip(labels, rows.itertuples(), strict=True):
        axes.text(0, y, label, va="top", fontsize=9.5)
        y += 0.75 + 0.85 * (1 + label.count("\n"))
        axes.plot([0, 1], [y, y], color="#eeeeee", lw=9, solid_capstyle="butt")
        interval = [[row.value - row.low], [row.high - row.value]]
        keys["one run, with its 95% interval"] = axes.errorbar(
            row.value, y, xerr=interval, fmt="o", color=BLUE, lw=2, ms=7
        )
        if pd.notna(row.published):
            [keys["published"]] = axes.plot(row.published, y, "D", color=RED, mec=INK, ms=6, zorder=4)
        if pd.notna(row.chance):
            [keys["chance"]] = axes.plot(row.chance, y, "|", color=INK, ms=15, mew=1.6, zorder=5)
        if len(row.repeats):
            [keys["each repeat"]] = axes.plot(
                row.repeats, [y + 0.5] * len(row.repeats), "^", color=INK, ms=4, alpha=0.35, mew=0
            )
        y += 1.05
    axes.set(xlim=(-0.01, 1.03), ylim=(y, -0.1), yticks=[])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=2)
    return figure
