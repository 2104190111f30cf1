"""One patient's day under each model."""

import pandas as pd
from matplotlib.figure import Figure

from ecgrepro.plots.style import BLUE, GREY, ORANGE, RED, panels, placeholder


def day(slides: pd.DataFrame, bursts: pd.DataFrame) -> Figure:
    """Of the patients with two onsets or more, the one longest out of AF. No score enters the choice."""
    onsets = slides.groupby("subject")["onset"].nunique()
    if not (onsets >= 2).any():
        return placeholder("No patient has two such onsets.")
    subject = slides.groupby("subject").size()[onsets >= 2].idxmax()
    models = slides[slides["subject"] == subject].groupby(["method", "protocol"], sort=False)
    figure, axes = panels(len(models), height=0.9 + 1.4 * len(models), sharex=True, squeeze=False)
    for own, ((method, protocol), table) in zip(axes[:, 0], models, strict=True):
        spans = bursts.loc[bursts["subject"] == subject, ["start", "end"]].to_numpy() / 3600
        own.broken_barh(
            [(start, end - start) for start, end in spans],
            (0, 1),
            color=ORANGE,
            alpha=0.4,
            lw=0.6,
            label="AF",
            transform=own.get_xaxis_transform(),
        )
        own.plot(table["end"] / 3600, table["score"], ".", color=BLUE, ms=4, label="score")
        own.plot(
            table["end"][table["alarm"]] / 3600, table["score"][table["alarm"]], "o", color=RED, ms=4, label="alarm"
        )
        own.axhline(table["threshold"].iloc[0], color=GREY, ls="--", label="threshold, from other patients")
        own.set(title=f"{subject}: {method}, {protocol}", ylabel="Score")
    axes[-1, 0].set_xlabel("Hours")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
