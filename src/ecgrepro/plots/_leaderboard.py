"""Each method's score on each task."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, GREY, INK, RED, panels

_METRICS = {"auc": "AUC", "paired_accuracy": "pairs in the right order"}


def ranking_figure(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each task. `rows` are those of leaderboard.tsv."""
    tasks = list(rows.groupby("task", sort=False))
    heights = [len(own) + 1 for _, own in tasks]
    figure, grid = panels(
        len(tasks),
        height=0.6 + 0.22 * sum(heights) + 0.65 * len(tasks),
        width=4.8,
        squeeze=False,
        height_ratios=heights,
    )
    keys = {}
    for axes, (task, own) in zip(grid[:, 0], tasks, strict=True):
        first, places = own.iloc[0], range(len(own))
        axes.hlines(places, own["low"], own["high"], color=BLUE, lw=2)
        [keys["score, 95% interval"]] = axes.plot(own["value"], places, "o", color=BLUE, clip_on=False)
        keys["guessing"] = axes.axvline(first["chance"], color=GREY, ls="--")
        if pd.notna(first["published"]):
            keys["published"] = axes.axvline(first["published"], color=INK, ls=":", lw=1.5)
        axes.set(xlim=(0, 1.02), ylim=(len(own) - 0.4, -0.6), yticks=places, yticklabels=own["method"])
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_title(textwrap.fill(f"{task} [{_METRICS.get(first['metric'], first['metric'])}]", 44))
        if isinstance(first["notice"], str) and first["notice"]:
            axes.set_xlabel(textwrap.fill(first["notice"], 52), color=RED, fontsize=8, loc="left")
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure
