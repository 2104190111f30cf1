"""The paper's two figures, and the curves behind its choice of embedding."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.declare import AS_PUBLISHED
from ecgrepro.features.cross_recurrence import recurrence_plot
from ecgrepro.features.hrv import LEAST_INTERVALS, poincare
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, RED, panels, placeholder
from ecgrepro.studies.paf_prediction.claims import NORMAL_RATIO
from ecgrepro.studies.paf_prediction.filter import Filtered
from ecgrepro.studies.paf_prediction.segment import Segments
from ecgrepro.studies.paf_prediction.settings import FeatureSettings
from ecgrepro.studies.view import View


def _examples(view: View, pair: list[Axes]) -> Iterator[tuple[Axes, np.ndarray]]:
    for axes, labels in zip(pair, (("pre-onset", "paf"), ("normal",)), strict=True):
        entry = view.first(*labels)
        rr = view.product(Segments, entry).windows.get("5min", np.empty((2, 0)))[1]
        axes.set_title(f"{entry.record} ({entry.label}), last 5 minutes")
        if len(rr) >= LEAST_INTERVALS:
            yield axes, rr


def _stages(view: View) -> Figure:
    """Draw one record on its way through the method: the ECG, its intervals, and each interval against the last."""
    entry = view.first("pre-onset", "paf")
    made, raw = view.product(Segments, entry), view.product(Filtered, entry).raw
    times, rr = made.windows.get("5min", np.empty((2, 0)))
    figure, (ecg, series, pairs) = panels(3, height=6, width=4.8, height_ratios=[1, 1, 1.8])
    ecg.set_visible(raw is not None)
    if raw is not None:
        shown = np.arange(round((raw.seconds - 10) * raw.fs), len(raw.signal))
        beats = np.intersect1d(np.round(made.times * raw.fs).astype(int), shown)
        ecg.plot(shown / raw.fs, raw.signal[shown, 0], color=INK, lw=0.6)
        ecg.plot(beats / raw.fs, raw.signal[beats, 0], "o", color=RED, ms=3)
        ecg.set(title=f"{entry.record} ({entry.label}): the last 10 s, with its beats", xlabel="Time (s)", ylabel="mV")
    series.plot(times, rr, ".-", ms=2, lw=0.4)
    series.set(title="The time between beats, for 5 minutes", xlabel="Time (s)", ylabel="Interval (s)")
    pairs.plot(rr[:-1], rr[1:], ".", ms=4, alpha=0.5)
    pairs.set(title="Each interval against the one before", xlabel="The interval before (s)", ylabel="Interval (s)")
    return figure


def poincare_plots(view: View) -> Figure:
    figure, pair = panels(1, 2, height=4.3)
    for axes, rr in _examples(view, pair):
        (sd1, sd2), centre, ends = poincare(rr), rr.mean(), (rr.min() - 0.03, rr.max() + 0.03)
        axes.plot(ends, ends, color=GREY, ls=":")
        axes.plot(rr[:-1], rr[1:], ".", color=BLUE, ms=4, alpha=0.5)
        axes.add_patch(Ellipse((centre, centre), 2 * sd2, 2 * sd1, angle=45, fill=False, color=INK, zorder=3))
        for name, size, sign, colour in (("SD1", sd1, -1, RED), ("SD2", sd2, 1, GREEN)):
            step = size / np.sqrt(2)
            axes.plot(
                [centre, centre + sign * step],
                [centre, centre + step],
                color=colour,
                lw=2,
                label=f"{name} = {1000 * size:.0f} ms",
            )
        axes.set(xlim=ends, ylim=ends, aspect=1, xlabel="RR(n) (s)", ylabel="RR(n + 1) (s)")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    return figure


def recurrence_plots(view: View) -> Figure:
    figure, pair = panels(1, 2, height=4.3)
    settings = FeatureSettings.of(view.settings)
    dim = settings.recurrence_dimension
    for axes, rr in _examples(view, pair):
        axes.imshow(recurrence_plot(rr, dim, settings.delay, np.sqrt(dim) * rr.std()), cmap="Greys", origin="lower")
        axes.set(xlabel="Beat", ylabel="Beat")
    return figure


def embedding(view: View) -> Figure:
    rows = view.part("embedding")
    if not len(rows):
        return placeholder("The paper's features were not computed for the last 5 minutes.")
    figure, pair = panels(1, 2, height=3.2)
    curves = (
        ("information@", 1, "Delay (beats)", "Mutual information (bits)"),
        ("false@", 4, "Dimension", "Share of false neighbours"),
    )
    for axes, (prefix, chosen, xlabel, ylabel) in zip(pair, curves, strict=True):
        values = rows.filter(like=prefix)
        x = [int(name.removeprefix(prefix)) for name in values]
        axes.fill_between(
            x,
            values.quantile(0.25),
            values.quantile(0.75),
            color=BLUE,
            alpha=0.2,
            lw=0,
            label="middle half of the records",
        )
        axes.plot(x, values.median(), "o-", ms=3, color=BLUE, label="median")
        axes.axvline(chosen, color=RED, ls="--", label="the paper's choice")
        axes.set(xlabel=xlabel, ylabel=ylabel, ylim=(0, None))
    pair[0].legend()
    return figure


def gap(view: View) -> Figure:
    rows, claims = view.part("5min"), view.table("table3")
    if not len(rows) or not len(claims):
        return placeholder("The paper's question needs normal subjects, others, and their last 5 minutes.")
    figure, (spread, trend) = panels(1, 2, height=3.6)
    for x, (group, own) in enumerate((("normal", rows["label"] == "normal"), ("paf", rows["label"] != "normal"))):
        ratios = rows.loc[own, "SD1/SD2"]
        spread.plot(
            x - 0.12 + np.linspace(-0.15, 0.15, len(ratios)), ratios, "o", ms=3, color=BLUE, label="ours, a record" * x
        )
        mean, sd = view.published["SD1/SD2", group], view.published["SD1/SD2", f"{group}_sd"]
        spread.errorbar(x + 0.22, mean, sd, fmt="D", ms=4, color=INK, capsize=3, label="table 1, mean and ±" * x)
    spread.axhline(NORMAL_RATIO, color=GREY, ls=":", label="the paper's limit")
    spread.set_xticks([0, 1], ["normal", "PAF"])
    spread.set(title="SD1/SD2 in the last 5 minutes", ylim=(0, None))
    spread.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
    ours = claims[claims["claim"].str.startswith("accuracy") & (claims["protocol"] == AS_PUBLISHED)]
    minutes = ours["claim"].str.extract(r"(\d+)", expand=False).astype(int)
    errors = [ours["score"] - ours["score_low"], ours["score_high"] - ours["score"]]
    trend.errorbar(minutes, ours["score"], errors, fmt="o-", color=BLUE, capsize=3, label="ours, with its 95% interval")
    # The paper's classes are equal, so its accuracy is the mean of its two rates.
    theirs = {
        m: np.mean([view.published[f"{rate}_{m}min", rate] for rate in ("sensitivity", "specificity")])
        for m in (5, 10, 15)
    }
    trend.plot(list(theirs), list(theirs.values()), "D-", color=INK, ms=4, label="from table 3")
    trend.axhline(ours["chance"].iloc[0], color=GREY, ls=":", label="chance")
    trend.set(
        title="Accuracy toward the onset",
        xlabel="Minutes before the end",
        ylim=(min(0.3, ours["score_low"].min()), 1.02),
        xticks=sorted({*minutes, *theirs}),
    )
    trend.invert_xaxis()
    trend.yaxis.set_major_formatter(PercentFormatter(1, 0))
    trend.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    return figure


FIGURES = {
    "stages": _stages,
    "gap": gap,
    "poincare": poincare_plots,
    "recurrence": recurrence_plots,
    "embedding_choice": embedding,
}
