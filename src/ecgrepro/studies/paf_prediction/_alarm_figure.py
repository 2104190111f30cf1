"""Onsets warned of, against false alarms a day."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.plots.style import BLUE, GREY, INK, RED, panels

_MODELS = {"best": ("our model", BLUE, "o"), "trained for alarms": ("trained for alarms", RED, "s")}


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
