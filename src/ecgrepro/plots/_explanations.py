"""What would give the published number: the score under each departure from a sound protocol."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, GREY, INK, panels, placeholder

_BLANK = {"color": "white", "pad": 0}


def explanation_figure(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each claim. `rows` are one study's in explanations.tsv, each with the claim's `description`."""
    claims = list(rows.groupby("description", sort=False))
    if not claims:
        return placeholder("These settings leave no published score to explain.")
    sizes = [len(own) for _, own in claims]
    height = 0.5 + 0.4 * sum(sizes) + 0.55 * len(claims)
    figure, grid = panels(len(claims), height=height, width=4.6, squeeze=False, height_ratios=sizes)
    keys = {}
    for axes, (description, own) in zip(grid[:, 0], claims, strict=True):
        places = range(len(own))
        axes.hlines(places, 0, 1, color="#eeeeee", lw=7)
        [keys["true labels"]] = axes.plot(own["value"], places, "o", color=BLUE, clip_on=False, zorder=3)
        [keys["shuffled labels"]] = axes.plot(own["shuffled"], places, "x", color=INK, clip_on=False, zorder=4)
        keys["published"] = axes.axvline(own["published"].iloc[0], color=GREY, ls="--", lw=1.4)
        for place, row in enumerate(own.itertuples()):
            axes.text(
                0, place - 0.2, f"{row.protocol}: {row.value:.0%}", va="bottom", fontsize=8.5, zorder=5, bbox=_BLANK
            )
        axes.set(xlim=(0, 1.02), ylim=(len(own) - 0.6, -0.8), yticks=[])
        axes.set_title(textwrap.fill(str(description), 55), weight="bold")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines["left"].set_visible(False)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure
