"""The paper's figures 5 to 13, and the curves as a rotating picture and as arrays for machine learning."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Wedge
from matplotlib.ticker import MaxNLocator
from PIL import Image

from ecgrepro._runtime.paths import atomic
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import LIMB
from ecgrepro.io.record import Record, resample
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, ORANGE, RED, panels, trace
from ecgrepro.signal.heart_vector import NORMAL_QRS, NORMAL_T, lead_direction
from ecgrepro.studies.time_vcg.claims import RHYTHMS, T_WAVES, t_wave_of
from ecgrepro.studies.time_vcg.features import vector_of
from ecgrepro.studies.time_vcg.filter import Filtered
from ecgrepro.studies.time_vcg.settings import FeatureSettings
from ecgrepro.studies.view import View

SHOWN_SECONDS = 5
RATE = 500.0
FRAMES = 48
IN_3D: dict[str, Any] = {"projection": "3d", "proj_type": "ortho"}


def curve_of(view: View, entry: Entry, seconds: float | None = SHOWN_SECONDS, **changes: Any) -> np.ndarray:
    leads = view.product(Filtered, entry).signal
    return with_time(vector_of(leads, FeatureSettings.of(view.settings | changes)), leads.fs, seconds)


def example_curve(view: View, seconds: float | None = None) -> tuple[str, np.ndarray]:
    entry = _example(view, "QRS")
    return entry.record, curve_of(view, entry, seconds)


def _example(view: View, wave: str) -> Entry:
    """Return the record most like the paper's figure 10 or 11.

    For the QRS, that is the normal record with a normal T axis whose QRS axis is nearest to 55°. For the T wave, it is
    the record with an abnormal T whose axis is nearest to the opposite of the normal sector.
    """
    rows = view.rows
    if wave == "QRS":
        fits, angle = (rows["label"] == "normal") & rows["t_axis"].between(*NORMAL_T), 55
    else:
        fits, angle = rows["label"].str.contains("abnormal T"), np.mean(NORMAL_T) - 180
    distances = ((rows[f"{wave.lower()}_axis"][fits] - angle + 180) % 360 - 180).abs().dropna()
    nearest = rows["record"][distances.idxmin()] if len(distances) else None
    return next((entry for entry in view.entries if entry.record == nearest), view.first("normal"))


def with_time(vector: np.ndarray, fs: float, seconds: float | None) -> np.ndarray:
    shown = vector[: round(seconds * fs) if seconds else None]
    return np.column_stack([shown, np.arange(len(shown)) / fs])


def construction(view: View) -> Figure:
    name, points = example_curve(view, 2)
    instant = int(np.linalg.norm(points[:, :2], axis=1).argmax())
    vector, fs = points[instant, :2], 1 / points[1, 2]
    figure = Figure((9, 4.2), layout="constrained")
    axes = figure.subplot_mosaic([[lead, "plane"] for lead in LIMB[:3]])
    reach = draw_frontal(axes["plane"], points, GREY)
    for lead, colour in zip(LIMB[:3], (GREEN, BLUE, ORANGE), strict=True):
        direction = lead_direction(lead)
        value = vector @ direction
        trace(axes[lead], points[:, :2] @ direction, fs, color=colour)
        axes[lead].plot(points[instant, 2], value, "o", color=INK, ms=4)
        axes[lead].set(title=f"Lead {lead}: {value:.2f} mV", ylabel="mV", xlabel="Time (s)" * (lead == "III"))
        axes["plane"].axline((0, 0), tuple(direction), color=colour)
        axes["plane"].plot(*np.array([value * direction, vector]).T, "o--", color=colour, ms=4)
        axes["plane"].annotate(f"  {lead}", tuple(0.9 * reach * direction), color=colour, va="bottom")
    draw_arrow(axes["plane"], vector, INK)
    axes["plane"].set_title(f"{name} at {points[instant, 2]:.2f} s")
    return figure


def curve_3d(view: View) -> Figure:
    name, points = example_curve(view, SHOWN_SECONDS)
    figure, axes = panels(height=5, subplot_kw=IN_3D)
    draw_curve(axes, points)
    axes.set_title(name)
    return figure


def six_views(view: View) -> Figure:
    name, points = example_curve(view, SHOWN_SECONDS)
    figure = Figure((9, 5.6), layout="constrained")
    draw_frontal(figure.add_subplot(2, 3, 1, title=f"{name}, along time: the frontal VCG"), points)
    for place, (elevation, azimuth) in enumerate(((-20, -70), (-30, -30)), 2):
        axes: Any = figure.add_subplot(2, 3, place, **IN_3D)
        draw_curve(axes, points)
        axes.view_init(elevation, azimuth)
        axes.set_title(f"Elevation {elevation}°, azimuth {azimuth}°")
    for place, lead in enumerate(("aVL", "I", "aVF"), 4):
        side = figure.add_subplot(2, 3, place, title=f"From the side: lead {lead}", xlabel="t (s)", ylabel="mV")
        side.plot(points[:, 2], points[:, :2] @ lead_direction(lead), lw=0.7)
    return figure


def three_rhythms(view: View) -> Figure:
    def first(rhythm: str) -> Entry | None:
        return next((entry for entry in view.entries if entry.label.casefold().startswith(rhythm)), None)

    figure = Figure((9, 6), layout="constrained")
    for place, entry in enumerate(list(filter(None, map(first, RHYTHMS))) or view.entries[:3], 1):
        points = curve_of(view, entry)
        draw_frontal(figure.add_subplot(2, 3, place, title=f"{entry.record}: {entry.label.partition(',')[0]}"), points)
        draw_curve(figure.add_subplot(2, 3, place + 3, **IN_3D), points)
    return figure


def axis_figure(wave: str, sector: tuple[float, float], view: View) -> Figure:
    entry = _example(view, wave)
    name, points = entry.record, curve_of(view, entry)
    angles = view.rows.set_index("record")[f"{wave.lower()}_axis"]
    figure = Figure((10, 3.4), layout=ConstrainedLayoutEngine(wspace=0.14))
    draw_curve(figure.add_subplot(1, 3, 1, **IN_3D), points)
    plane = figure.add_subplot(1, 3, 2, title=f"{name}: {wave} axis {angles[name]:.0f}°")
    reach = draw_frontal(plane, points)
    plane.add_patch(Wedge((0, 0), reach, *sector, color=GREEN, alpha=0.15, lw=0))
    draw_arrow(plane, 0.9 * reach * np.array([np.cos(np.radians(angles[name])), np.sin(np.radians(angles[name]))]), RED)
    cohort = figure.add_subplot(1, 3, 3, title="All records", xlabel=f"{wave} axis (degrees)", ylabel="Records")
    cohort.axvspan(*sector, color=GREEN, alpha=0.15, lw=0, label="normal")
    cohort.hist(angles.dropna(), range(-180, 181, 15), color=BLUE)
    cohort.set_xticks(range(-180, 181, 90))
    cohort.legend(loc="upper left")
    return figure


def t_axes_by_diagnosis(rows: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.4)
    axes.axvspan(*NORMAL_T, color=GREEN, alpha=0.15, lw=0, label="The paper's normal range")
    for diagnosis, words, colour in zip(T_WAVES, ("Normal", "Abnormal"), (BLUE, ORANGE), strict=True):
        own = rows["t_axis"][t_wave_of(rows["label"]) == diagnosis].dropna()
        axes.hist(own, range(-180, 181, 15), histtype="step", lw=1.8, color=colour, label=f"{words} T waves")
    axes.set(xlabel="T axis (degrees)", ylabel="Patients", xticks=range(-180, 181, 45))
    axes.legend(loc="upper left")
    return figure


def augmented(view: View) -> Figure:
    entry = _example(view, "QRS")
    figure = Figure((9, 4.2), layout="constrained")
    space, plane = figure.add_subplot(1, 2, 1, **IN_3D), figure.add_subplot(1, 2, 2, title=entry.record)
    for pair, colour in ((("II", "III"), BLUE), (("aVL", "aVF"), RED)):
        points = curve_of(view, entry, 2, pair=pair, correct_augmented=False)
        draw_curve(space, points, colour)
        draw_frontal(plane, points, colour, label=f"from {' and '.join(pair)}")
    plane.legend(loc="upper left")
    return figure


FIGURES: dict[str, Callable[[View], Figure]] = {
    "construction": construction,
    "curve": curve_3d,
    "views": six_views,
    "rhythms": three_rhythms,
    "qrs_axis": partial(axis_figure, "QRS", NORMAL_QRS),
    "t_axis": partial(axis_figure, "T", NORMAL_T),
    "augmented": augmented,
}


def save_curves(view: View, path: str) -> None:
    """`curves` is records x samples x (x, y, t) at 500 Hz; a shorter record ends in NaN."""
    settings = FeatureSettings.of(view.settings)
    curves = np.full((len(view.entries), round(settings.seconds * RATE), 3), np.nan, np.float32)
    for row, entry in zip(curves, view.entries, strict=True):
        leads = view.product(Filtered, entry).signal
        vector = resample(Record(vector_of(leads, settings), leads.fs, ["x", "y"]), RATE).signal[: len(row)]
        row[: len(vector)] = np.column_stack([vector, np.arange(len(vector)) / RATE])
    names = {
        name: np.array([getattr(entry, name) for entry in view.entries])
        for name in ("record", "subject", "recording", "label")
    }
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, curves=curves, **names)


def save_rotation(points: np.ndarray, name: str, notice: str, path: str) -> None:
    figure = Figure((6, 4.2), dpi=80)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0, 0.03, 1, 0.95), **IN_3D)
    draw_curve(axes, points[points[:, 2] <= SHOWN_SECONDS])
    figure.text(0.02, 0.95, name)
    figure.text(0.98, 0.95, notice, ha="right", color=RED, weight="bold")
    frames = []
    for azimuth in np.linspace(-35, 325, FRAMES, endpoint=False):
        axes.view_init(18, azimuth)  # type: ignore[attr-defined]
        canvas.draw()
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]).quantize(64, Image.Quantize.FASTOCTREE))
    with atomic(path) as scratch:
        frames[0].save(scratch, "GIF", save_all=True, append_images=frames[1:], duration=120, loop=0)


def draw_curve(axes: Any, curve: np.ndarray, colour: str = BLUE, **style: Any) -> None:
    """Time runs along the long axis, and the feet are downward."""
    x, y, t = curve.T
    axes.plot(t, x, y, color=colour, lw=0.7, **style)
    reach = max(np.abs(curve[:, :2]).max(), 0 if len(axes.lines) == 1 else axes.get_ylim()[1])
    axes.set(ylim=(-reach, reach), zlim=(reach, -reach), xlabel="t (s)", ylabel="x (mV)", zlabel="y (mV)")
    axes.set_box_aspect((2.2, 1, 1), zoom=0.88)
    axes.view_init(18, -35)
    axes.tick_params(labelsize=7, pad=0)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_major_locator(MaxNLocator(3))
        axis.labelpad = 0


def draw_frontal(axes: Axes, curve: np.ndarray, colour: str = BLUE, **style: Any) -> float:
    """The ordinary VCG. Returns the half-width of the view."""
    axes.plot(curve[:, 0], curve[:, 1], color=colour, lw=0.6, **style)
    reach = max(1.25 * float(np.abs(curve[:, :2]).max()), 0 if len(axes.lines) == 1 else axes.get_xlim()[1])
    axes.set(
        xlim=(-reach, reach),
        ylim=(reach, -reach),
        aspect=1,
        xlabel="x, along lead I (mV)",
        ylabel="y, to the feet (mV)",
    )
    return reach


def draw_arrow(axes: Axes, tip: np.ndarray, colour: str) -> None:
    axes.annotate(
        "",
        (tip[0], tip[1]),
        (0, 0),
        arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0},
    )
