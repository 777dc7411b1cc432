"""Climbing paths, as an animation that runs in the browser."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from pages.common.figures.style import INK, PAPER, RED
from pages.common.figures.view import joined, scatter

_MOST_FRAMES = 25
_STEP_MILLISECONDS = 450
_A_DAY_IN_MILLISECONDS = 86_400_000


def add_paths(figure: go.Figure, paths: list[Floats]) -> None:
    """Whole paths, in the plot's coordinates, with buttons and a slider that replay them."""
    last = max(map(len, paths)) - 1
    # The early steps are the long ones, so a slow climb's late steps are shown in batches.
    steps = np.unique(
        np.r_[0, np.geomspace(1, max(last, 1), _MOST_FRAMES).round(), : min(last, 12)]
    )
    solid = paths[0].shape[1] == 3

    def traces(step: int) -> list[Any]:
        trails = [path[: step + 1] for path in paths]
        return [scatter(joined(trails)), scatter(np.array([trail[-1] for trail in trails]))]

    trails, heads = traces(last)
    line = {"color": RED, "width": 3 if solid else 1.5}
    marker = {"color": RED, "size": 4 if solid else 9, "line": {"color": PAPER, "width": 1}}
    figure.add_trace(trails.update(mode="lines", name="Climb", line=line, hoverinfo="skip"))
    figure.add_trace(heads.update(mode="markers", marker=marker, showlegend=False))
    moving = [len(figure.data) - 2, len(figure.data) - 1]
    figure.frames = [
        go.Frame(name=str(step), data=traces(step), traces=moving) for step in map(int, steps)
    ]

    def animate(label: str, frames: list[str] | None, milliseconds: int) -> dict[str, Any]:
        options = {
            "frame": {"duration": milliseconds, "redraw": solid},
            "transition": {"duration": 0},
            "mode": "immediate",
            "fromcurrent": True,
        }
        return {"label": label, "method": "animate", "args": [frames, options]}

    buttons = {
        "type": "buttons",
        "direction": "right",
        "showactive": False,
        # Plotly lights a button up in a pale colour on either theme, so its text must stay dark.
        "bgcolor": "#E8EDF2",
        "font": {"color": "#1A1C24", "size": 14},
        "pad": {"t": 70},
        "x": 0,
        "xanchor": "left",
        "y": 0,
        "yanchor": "top",
        # A step is a play that lingers on its first frame.
        "buttons": [
            animate("Play", None, _STEP_MILLISECONDS),
            animate("Step", None, _A_DAY_IN_MILLISECONDS),
        ],
    }
    slider = {
        "active": len(steps) - 1,
        "currentvalue": {"visible": False},
        "font": {"color": INK, "size": 12},
        "pad": {"t": 62, "l": 130},
        "steps": [animate(frame.name, [frame.name], 0) for frame in figure.frames],
    }
    figure.update_layout(updatemenus=[buttons], sliders=[slider])
