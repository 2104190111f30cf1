"""One look for every figure, and one way to save it."""

import io
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from ecgrepro._runtime.paths import PathLike, atomic

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY, INK = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#999999",
    "#222222",
)
PROTOCOL_COLOURS = {"as-published": ORANGE, "subject-held-out": BLUE}

mpl.rcParams.update(
    {
        "axes.prop_cycle": f"cycler(color={[BLUE, RED, GREEN, ORANGE, PURPLE]})",
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "figure.titlesize": 11,
        "font.size": 9,
        "legend.frameon": False,
        "lines.linewidth": 0.9,
        "text.parse_math": False,  # a record's name may hold dollar signs
    }
)


def panels(rows: int = 1, columns: int = 1, *, height: float, width: float = 9, **options: Any) -> tuple[Figure, Any]:
    figure = Figure((width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def placeholder(text: str) -> Figure:
    """In place of a figure that this cohort or configuration cannot give."""
    figure = Figure((9, 0.8))
    figure.text(0.5, 0.5, text, ha="center", va="center", color=GREY)
    return figure


def trace(axes: Axes, signal: np.ndarray, fs: float, seconds: float | None = None, **style: Any) -> None:
    shown = signal[: round(seconds * fs)] if seconds else signal
    axes.plot(np.arange(len(shown)) / fs, shown, **style)
    axes.margins(x=0)


def stamp(figure: Figure, notice: str) -> None:
    if notice:
        figure.text(1, 1, notice, ha="right", va="bottom", color=RED, weight="bold")


def save(figure: Figure, path: PathLike, notice: str = "") -> None:
    """As a palette PNG, a third of the size, with the notice on simulated or stand-in data above it."""
    stamp(figure, notice)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="tiff", dpi=120, bbox_inches="tight", pad_inches=0.1)
    with atomic(path) as scratch, Image.open(drawn) as image:
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(scratch, "PNG")
