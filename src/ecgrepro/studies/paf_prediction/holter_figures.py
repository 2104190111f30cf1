"""Figures of the Holter records: one patient's day under each model, and onsets warned of against false alarms."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, GREY, INK, ORANGE, RED, panels, placeholder

_MODELS = {"best": ("our model", BLUE, "o"), "trained for alarms": ("trained for alarms", RED, "s")}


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


def alarm_figure(curves: pd.DataFrame) -> Figure:
    horizons = curves.groupby("horizon_minutes")
    figure, grid = panels(len(horizons), height=0.9 + 1.9 * len(horizons), width=4.6, sharex=True, squeeze=False)
    for axes, (minutes, own) in zip(grid[:, 0], horizons, strict=True):
        for method, points in own.groupby("method"):
            (label, colour, marker), rate = _MODELS[str(method)], points["false_alarms_a_day"]
            axes.fill_between(rate, points["warned_low"], points["warned_high"], color=colour, alpha=0.1, lw=0)
            axes.plot(rate, points["warned"], marker=marker, ms=4, color=colour, label=f"{label}, 95% interval")
        axes.plot(rate, points["warned_at_random"], "--", color=INK, label="a random alarm")
        axes.plot(rate, points["warned_at_each_patients_rate"], ":", color=GREY, lw=1.6, label="at each patient's rate")
        axes.set(title=f"Onsets warned of within {minutes:g} min", ylim=(0, 1), xlim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="False alarms a day", xlim=(0, 1.03 * curves["false_alarms_a_day"].max()))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
