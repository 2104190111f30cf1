"""A specification curve: a claim's value under every variant of a sweep, over the choices that made it."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.sweeps import choice_columns, rows_of_claim
from ecgrepro.plots.style import GREEN, GREY, INK, PROTOCOL_COLOURS, panels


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
        sound, colour = own["degenerate"].isna(), PROTOCOL_COLOURS[protocol]
        scores.plot(x[sound], own["value"][sound], "o", ms=3, color=colour, label=protocol)
        scores.plot(
            x[~sound],
            own["value"][~sound],
            "x",
            ms=3.5,
            color=GREY,
            label="degenerate" * (shift > 0 and not sound.all()),
        )
        if np.isfinite(chance := own["chance"].median()):
            scores.axhline(chance, color=colour, ls=":", label=f"chance, {chance:.0%}")
    for at in variants.loc[variants["default"], "variant"].map(place):
        scores.axvspan(at - 0.5, at + 0.5, color=GREEN, alpha=0.25, lw=0, label="the default")
        choices.axvspan(at - 0.5, at + 0.5, color=GREEN, alpha=0.25, lw=0, zorder=2)
    if np.isfinite(published := rows["published"].iloc[0]):
        scores.axhline(published, color=INK, ls="--", label=f"published, {published:.0%}")
    first = rows.iloc[0]
    scores.set(
        ylim=(0, 1.03),
        ylabel=first["metric"].replace("_", " "),
        title=f"{first['study']}, {claim}, on {first['cohort']}",
    )
    scores.yaxis.set_major_formatter(PercentFormatter(1))
    scores.legend(loc="lower right", ncols=4, fontsize=8)
    keys = choice_columns(rows)
    for y, (key, value) in enumerate(options):
        chosen = variants.loc[variants[key] == value, "variant"].map(place)
        choices.plot(chosen, np.full(len(chosen), y), "s", ms=min(3.5, 260 / len(variants)), color=INK)
        choices.axhspan(y - 0.5, y + 0.5, color="#f0f0f0" if keys.index(key) % 2 else "white", lw=0)
    labels = [f"{key.split('.', 2)[-1]} = {value}" for key, value in options]
    choices.set_yticks(range(len(options)), labels, fontsize=8)
    choices.set(ylim=(len(options) - 0.4, -0.6), xlabel="Variants, from the lowest score to the highest", xticks=[])
    return figure
