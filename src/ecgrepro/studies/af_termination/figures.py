"""The paper's two figures, and the peak frequencies beside Petrutiu's."""

import numpy as np
from matplotlib.figure import Figure

from ecgrepro.evaluation.declare import is_learning
from ecgrepro.plots.style import BLUE, GREY, INK, RED, panels, trace
from ecgrepro.studies.af_termination.features import stockwell_map
from ecgrepro.studies.af_termination.filter import Filtered
from ecgrepro.studies.af_termination.segment import Segments
from ecgrepro.studies.af_termination.settings import FS, FeatureSettings
from ecgrepro.studies.view import View

EXTRACTORS = {
    "pica_esn": "PiCA-ESN",
    "beat_subtraction": "Average beat subtraction",
    "best": "Our cancellation",
    "average_beat": "Average beat subtraction",
    "fitted_beat": "Our cancellation",
    "outside": "Ours, clearest lead",
}


def stages(view: View) -> Figure:
    entry = view.first("T")
    signal, made = view.product(Filtered, entry).signal.signal, view.product(Segments, entry)
    atrial = made.signal.signal
    figure, axes = panels(5, height=7.5, height_ratios=[1, 1, 1, 1, 2.4])
    for lead in range(2):
        trace(axes[lead], signal[:, lead], FS, 20, color=INK)
        trace(axes[2 + lead], atrial[:, lead], FS, 20, color=BLUE)
        axes[lead].set(title=f"ECG of {entry.record} ({entry.label}), lead {lead + 1}", ylabel="mV")
        axes[2 + lead].set(title=f"f-wave by {EXTRACTORS[next(iter(made.atrial))]}, lead {lead + 1}", ylabel="mV")
    frequencies, magnitudes = stockwell_map(atrial[:, 0], FeatureSettings.of(view.settings))
    extent = (0, len(signal) / FS, frequencies[0], frequencies[-1])
    image = axes[4].imshow(
        magnitudes, aspect="auto", origin="lower", extent=extent, vmax=np.quantile(magnitudes, 0.995)
    )
    axes[4].set(title="Stockwell magnitude, lead 1", xlabel="Time (s)", ylabel="Hz")
    figure.colorbar(image, ax=axes[4], label="mV", pad=0.01)
    return figure


def extractors(view: View) -> Figure:
    entry = view.first("T")
    signal, made = view.product(Filtered, entry).signal.signal, view.product(Segments, entry)
    rows = {"ECG": signal} | {EXTRACTORS[name]: waves for name, waves in made.atrial.items()}
    figure, axes = panels(len(rows), 2, height=1 + 1.2 * len(rows), sharex=True, sharey="row")
    for pair, (name, leads) in zip(axes, rows.items(), strict=True):
        for lead, own in enumerate(pair):
            trace(own, leads[:, lead], FS, 8, color=INK if name == "ECG" else BLUE)
            own.set_title(f"{name}, lead {lead + 1}")
    limit = max(np.abs(own.get_ylim()).max() for own in axes[1:, 0])
    for own in axes[1:, 0]:
        own.set_ylim(-limit, limit)
    figure.suptitle(f"{entry.record} ({entry.label})")
    figure.supxlabel("Time (s)", fontsize=9)
    figure.supylabel("mV", fontsize=9)
    return figure


def peak_frequencies(view: View) -> Figure:
    rows = view.rows[is_learning(view.rows) & view.rows["part"].isin(list(EXTRACTORS))]
    figure, axes = panels(1, rows["part"].nunique(), height=3, sharey=True, squeeze=False)
    for own, (part, table) in zip(axes[0], rows.groupby("part", sort=False), strict=True):
        for x, label in enumerate("NST"):
            peaks = table.loc[table["label"] == label, "peak_frequency"]
            own.plot(
                x - 0.1 + np.linspace(-0.12, 0.12, len(peaks)), peaks, "o", ms=3.5, color=BLUE, label="ours, a record"
            )
            mean, sd = (view.published[f"peak_frequency_{label}", name] for name in ("mean", "sd"))
            own.errorbar(x + 0.25, mean, sd, fmt="D", ms=4, color=RED, ecolor=GREY, label="Petrutiu, mean and SD")
        own.set_xticks(range(3), list("NST"))
        own.set_title(EXTRACTORS[part])
    axes[0, 0].set_ylabel("Peak frequency (Hz)")
    keys = {label: handle for handle, label in zip(*axes[0, 0].get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=2)
    return figure


FIGURES = {"stages": stages, "extractors": extractors, "frequencies": peak_frequencies}
