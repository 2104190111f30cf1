"""The curve on 3-D axes, and on the frontal plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ecgrepro.plots.style import BLUE

IN_3D: dict[str, Any] = {"projection": "3d", "proj_type": "ortho"}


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
