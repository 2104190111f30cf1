"""The paper's two figures, and the curves behind its choice of embedding."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ecgrepro.features.hrv import LEAST_INTERVALS, poincare
from ecgrepro.features.recurrence import recurrence_plot
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, RED, panels, placeholder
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


FIGURES = {"poincare": poincare_plots, "recurrence": recurrence_plots, "embedding_choice": embedding}
