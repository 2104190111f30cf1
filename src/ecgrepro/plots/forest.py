"""Published values beside ours, with intervals."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.verdicts import CONSISTENT, INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTABLE
from ecgrepro.plots.style import GREEN, GREY, INK, PROTOCOL_COLOURS, PURPLE, RED, panels, placeholder

_VERDICT_COLOURS = {CONSISTENT: GREEN, NOT_REPRODUCED: RED, NOT_TESTABLE: "#666666", INCONCLUSIVE: PURPLE}


def forest_plot(claims: pd.DataFrame) -> Figure:
    """`claims` holds rows of claims.tsv, with a `heading` and a `description` each."""
    if not len(claims):
        return placeholder("No published claim applies to these labels.")
    height = 1 + 0.3 * (claims["heading"].nunique() + len(claims.drop_duplicates(["heading", "claim"])))
    figure, axes = panels(height=height)
    edge, y = axes.get_yaxis_transform(), 0.0
    for heading, cohort in claims.groupby("heading", sort=False):
        axes.text(-0.58, y + 0.1, heading, transform=edge, weight="bold", va="center")
        y += 1
        for description, rows in cohort.groupby("description", sort=False):
            axes.text(-0.56, y, description, transform=edge, va="center")
            axes.axhspan(y - 0.45, y + 0.45, color="#f3f3f3", lw=0)
            axes.plot(rows["published"].iloc[0], y, "D", color=INK, ms=5, zorder=4)
            for place, row in enumerate(rows.itertuples()):
                at, colour = y + 0.4 * (place - (len(rows) - 1) / 2), PROTOCOL_COLOURS[row.protocol]
                axes.plot([row.low, row.high], [at, at], color=colour, lw=1.6)
                axes.plot(row.chance, at, "|", color=INK, ms=8, mew=1.4, zorder=3)
                axes.plot(
                    row.value,
                    at,
                    "o",
                    color=colour,
                    ms=5,
                    mfc=colour if row.cohort_kind in ("paper", "own", "independent") else "white",
                )
            verdicts = list(dict.fromkeys(rows["verdict"]))
            colour = _VERDICT_COLOURS.get(verdicts[0], INK) if len(verdicts) == 1 else INK
            axes.text(1.02, y, " / ".join(verdicts), transform=edge, va="center", color=colour)
            y += 1
    axes.set(xlim=(0, 1.02), ylim=(y - 0.4, -0.4), yticks=[], xlabel="Score, with its 95% interval")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    keys = [Line2D([], [], marker="D", ls="", color=INK, label="published")]
    keys.append(Line2D([], [], marker="|", ms=8, mew=1.4, ls="", color=INK, label="chance"))
    keys += [
        Line2D([], [], marker="o", color=colour, label=f"ours, {name}") for name, colour in PROTOCOL_COLOURS.items()
    ]
    keys.append(Line2D([], [], marker="o", ls="", color=GREY, mfc="white", label="simulated or stand-in"))
    figure.legend(handles=keys, loc="outside upper center", ncols=5)
    return figure
