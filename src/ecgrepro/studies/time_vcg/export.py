"""The curves as arrays for machine learning, and one as a rotating animation."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ecgrepro._runtime.paths import atomic
from ecgrepro.io.record import Record
from ecgrepro.io.resample import resample
from ecgrepro.plots.style import RED
from ecgrepro.studies.time_vcg.drawing import IN_3D, draw_curve
from ecgrepro.studies.time_vcg.features import vector_of
from ecgrepro.studies.time_vcg.figures import SHOWN_SECONDS
from ecgrepro.studies.time_vcg.filter import Filtered
from ecgrepro.studies.time_vcg.settings import FeatureSettings
from ecgrepro.studies.view import View

RATE = 500.0
FRAMES = 48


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
