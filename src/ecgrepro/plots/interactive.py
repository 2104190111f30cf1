"""The time vectorcardiogram as one page that needs no network."""

import json
from html import escape

import numpy as np
import plotly.graph_objects as go

from ecgrepro.io.leads import LIMB
from ecgrepro.signal.heart_vector import lead_direction

MOST_POINTS = 150_000
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{title}</title>
<style>body {{ font: 15px system-ui, sans-serif; margin: 0; padding: 12px; box-sizing: border-box; height: 100vh;
display: grid; grid-template: auto auto auto minmax(0, 1fr) / minmax(0, 1fr); gap: 6px; }} p {{ margin: 0; }}
#curve {{ max-height: 70vw; }} /* the scene is scaled by its height, and would be cropped on a phone */
h1 {{ font-size: 19px; margin: 0; overflow-wrap: anywhere; }}
b {{ color: #b34700; }} button {{ font: inherit; margin: 2px 0; padding: 4px 10px; }}</style></head>
<body><h1>{title}</h1>
<p><b>{notice}</b> Drag to rotate, hover for the time, or snap to a view. Not a medical device.</p>
<div>{buttons}</div>{plot}
<script>
for (const button of document.querySelectorAll("button[data-view]"))
  button.onclick = () => Plotly.relayout("curve", JSON.parse(button.dataset.view));
</script></body></html>
"""


def curve_page(curve: np.ndarray, name: str, notice: str = "") -> str:
    """`curve` is samples x (x, y, t). The scene's axes are (t, x, y), which keeps it right-handed."""
    x, y, t = curve[:: 1 + len(curve) // (MOST_POINTS + 1)].T.astype(np.float32)
    reach = 1.05 * float(np.nanmax(np.abs(curve[:, :2])))
    hover = "t = %{x:.3f} s<br>x = %{y:.3f} mV<br>y = %{z:.3f} mV<extra></extra>"
    figure = go.Figure(
        go.Scatter3d(x=t, y=x, z=y, mode="lines", line={"width": 3, "color": "#0072B2"}, hovertemplate=hover)
    )
    views = {"3-D": _view((-1.0, 1.6, -0.9), (0, 0, -1)), "Frontal VCG": _view((-2.2, 0, 0), (0, 0, -1), size=1.4)}
    for lead in LIMB:
        # From the side, with the lead's direction upward and time running to the right.
        dx, dy = lead_direction(lead)
        views[f"Lead {lead}"] = _view((0, -2.2 * dy, 2.2 * dx), (0, dx, dy))
    scene = {
        "xaxis": {"title": "time (s)"},
        "yaxis": {"title": "x, along lead I (mV)", "range": [-reach, reach]},
        "zaxis": {"title": "y, to the feet (mV)", "range": [-reach, reach]},
        "aspectmode": "manual",
        **{key: views["3-D"][f"scene.{key}"] for key in ("camera", "aspectratio", "dragmode")},
    }
    figure.update_layout(scene=scene, template="plotly_white", margin=dict.fromkeys("lrtb", 0))
    plot = figure.to_html(full_html=False, div_id="curve", default_height="100%", config={"displayModeBar": False})
    buttons = " ".join(
        f'<button data-view="{escape(json.dumps(view))}">{label}</button>' for label, view in views.items()
    )
    return _PAGE.format(
        title=escape(f"Time vectorcardiogram of {name}"),
        notice=escape(notice and f"{notice}."),
        buttons=buttons,
        plot=plot,
    )


def _view(eye: tuple[float, ...], up: tuple[float, ...], size: float = 1.0) -> dict[str, object]:
    camera = {"eye": dict(zip("xyz", eye, strict=True)), "up": dict(zip("xyz", up, strict=True))}
    return {
        "scene.camera": {**camera, "projection": {"type": "orthographic"}},
        "scene.aspectratio": {"x": 2.4, "y": size, "z": size},
        "scene.dragmode": "orbit",
        "scene.xaxis.visible": any(eye[1:]),  # not when looking along time
    }
