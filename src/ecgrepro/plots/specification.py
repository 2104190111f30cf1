"""A specification curve: a claim's value under every variant of a sweep, over the choices that made it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.sweeps import choice_columns, rows_of_claim
from ecgrepro.plots.style import INK, PROTOCOL_COLOURS, panels


def specification_curve(sweep: pd.DataFrame, claim: str) -> Figure:
    rows = rows_of_claim(sweep, claim)
    variants = rows.drop_duplicates("variant").sort_values("value", kind="stable")
    place = pd.Series(np.arange(1, len(variants) + 1), variants["variant"])
    options = [(key, value) for key in choice_columns(rows) for value in variants[key].unique()]
    ratios = [2.8, 0.2 + 0.19 * len(options)]
    figure, (scores, choices) = panels(2, height=0.8 + sum(ratios), height_ratios=ratios, sharex=True)
    for shift, (protocol, own) in zip((-0.15, 0.15), rows.groupby("protocol"), strict=False):
        x = own["variant"].map(place) + shift
        scores.vlines(x, own["low"], own["high"], color=PROTOCOL_COLOURS[protocol], alpha=0.4)
        scores.plot(x, own["value"], "o", ms=3, color=PROTOCOL_COLOURS[protocol], label=protocol)
    if np.isfinite(published := rows["published"].iloc[0]):
        scores.axhline(published, color=INK, ls="--", label=f"published, {published:.0%}")
    first = rows.iloc[0]
    scores.set(
        ylim=(0, 1.03),
        ylabel=first["metric"].replace("_", " "),
        title=f"{first['study']}, {claim}, on {first['cohort']}",
    )
    scores.yaxis.set_major_formatter(PercentFormatter(1))
    scores.legend(loc="lower right", ncols=3)
    keys = choice_columns(rows)
    for y, (key, value) in enumerate(options):
        chosen = variants.loc[variants[key] == value, "variant"].map(place)
        choices.plot(chosen, np.full(len(chosen), y), "s", ms=3.5, color=INK)
        choices.axhspan(y - 0.5, y + 0.5, color="#f0f0f0" if keys.index(key) % 2 else "white", lw=0)
    labels = [f"{key.split('.', 2)[-1]} = {value}" for key, value in options]
    choices.set_yticks(range(len(options)), labels, fontsize=8)
    choices.set(ylim=(len(options) - 0.4, -0.6), xlabel="Variants, from the lowest score to the highest", xticks=[])
    return figure
