"""Climbing paths, as an animation that runs in the browser."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from modalcore.arrays import Floats
from pages.common.figures.marks import joined, scatter
from pages.common.figures.style import INK, PAPER, RED

_SINGLE_STEPS = 12
_BATCHES = 8
_STEP_MILLISECONDS = 450


def add_paths(figure: go.Figure, paths: list[Floats]) -> None:
    """Whole paths, in the plot's coordinates, with buttons and a slider that replay them."""
    last, solid = max(map(len, paths)) - 1, paths[0].shape[1] == 3
    # The early steps are the long ones, so a slow climb's late steps are shown in batches.
    batches = np.geomspace(_SINGLE_STEPS, max(last, _SINGLE_STEPS), _BATCHES).round()
    steps = [int(step) for step in np.union1d(range(_SINGLE_STEPS), batches) if step <= last]

    trails, heads = _traces(paths, last)
    line = {"color": INK, "width": 3 if solid else 1.2}
    marker = {"color": RED, "size": 4 if solid else 9, "line": {"color": PAPER, "width": 1}}
    figure.add_trace(trails.update(mode="lines", name="Climb", line=line, hoverinfo="skip"))
    figure.add_trace(
        heads.update(mode="markers", marker=marker, showlegend=False, hoverinfo="skip")
    )
    figure.frames = [
        {
            "name": str(step),
            "data": _traces(paths, step),
            "traces": [len(figure.data) - 2, len(figure.data) - 1],
            # Plotly has no "next frame", so each frame points the Step button at its successor.
            "layout": {"updatemenus": [_buttons(following)]},
        }
        for step, following in zip(steps, [*steps[1:], 0], strict=True)
    ]
    slider = {
        "steps": [_animate(str(step), [str(step)], 0) for step in steps],
        "active": len(steps) - 1,
        "currentvalue": {"visible": False},
        "font": {"color": INK, "size": 12},
        "pad": {"l": 130, "r": 24, "b": 4, "t": 0},
        "y": 1,
        "yanchor": "bottom",
    }
    legend = {"yref": "container", "y": 0, "yanchor": "bottom"}
    figure.update_layout(updatemenus=[_buttons(0)], sliders=[slider], legend=legend, height=480)


def _traces(paths: list[Floats], step: int) -> list[Any]:
    """The trails so far, and their heads."""
    trails = [path[: step + 1] for path in paths]
    return [scatter(joined(trails)), scatter(np.array([trail[-1] for trail in trails]))]


def _buttons(next_step: int) -> dict[str, Any]:
    return {
        "type": "buttons",
        "buttons": [
            _animate("Play", None, _STEP_MILLISECONDS),
            _animate("Step", [str(next_step)], 0),
        ],
        "direction": "right",
        "showactive": False,
        # Plotly lights a button up in a pale colour on either theme, so its text must stay dark.
        "bgcolor": "#E8EDF2",
        "font": {"color": "#1A1C24", "size": 14},
        "pad": {"b": 22},
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "bottom",
    }


def _animate(label: str, frames: list[str] | None, milliseconds: int) -> dict[str, Any]:
    """A button or slider stop that shows `frames`, or with None all that remain."""
    options = {
        "frame": {"duration": milliseconds, "redraw": True},
        "transition": {"duration": 0},
        "mode": "immediate",
        "fromcurrent": frames is None,
    }
    return {"label": label, "method": "animate", "args": [frames, options]}
