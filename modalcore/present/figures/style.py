"""Colours and layout that every figure shares."""

from typing import Any

import plotly.graph_objects as go

# The browser swaps these two codes for the theme's text and background colours.
INK = "#000037"
PAPER = "#000038"

# After Okabe and Ito's and Paul Tol's palettes for colour-blind readers, keeping to the
# mid-tones that stand out on both the light and the dark theme.
BLUE = "#1F83C4"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
OLIVE = "#999933"
PURPLE = "#9467D6"
TEAL = "#44AA99"
BROWN = "#A6761D"
GREY = "#8A8F98"

DATA = GREY
MODE = RED
MEDIAN = GREEN
MEAN = PINK
TRUTH = INK
NEGATIVE = PURPLE

FAMILY_COLOURS = {
    "biweight": BLUE,
    "epanechnikov": ORANGE,
    "gaussian": GREEN,
    "laplace": PINK,
    "triweight": SKY,
    "tricube": PURPLE,
    "cosine": OLIVE,
    "triangle": BROWN,
    "logistic": TEAL,
    "sech": RED,
}

_CLUSTER_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, OLIVE, PURPLE, BROWN, TEAL)

_REAL_INK, _REAL_PAPER, _RULE = "#1A1C24", "#FFFFFF", "#E3E6EB"
_AXIS = {"automargin": True, "gridcolor": _RULE, "zerolinecolor": _RULE}
_PAPER_TEMPLATE = {
    "layout": {
        "font": {"color": _REAL_INK, "family": "system-ui, sans-serif"},
        "hoverlabel": {"bgcolor": _REAL_PAPER, "font": {"color": _REAL_INK}, "namelength": 40},
        "xaxis": {**_AXIS, "showgrid": False},
        "yaxis": _AXIS,
    }
}


def cluster_colour(label: int) -> str:
    """Colours repeat after ten clusters. The label −1, no cluster, is grey."""
    return GREY if label < 0 else _CLUSTER_COLOURS[label % len(_CLUSTER_COLOURS)]


def translucent(colour: str, opacity: float) -> str:
    """A see-through version of a palette colour. INK and PAPER have none."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **options: Any) -> dict[str, Any]:
    """An axis with text that is readable on a projector. `title` must be escaped already."""
    return {
        "title": {"text": title, "font": {"size": 15, "color": INK}},
        "tickfont": {"size": 13, "color": INK},
        "zeroline": False,
        "exponentformat": "e",
        "minexponent": 7,
        **options,
    }


def new_figure(x_title: str = "", y_title: str = "", *, height: int = 420) -> go.Figure:
    """An empty figure with titled axes, and the legend on top."""
    figure = go.Figure(
        layout={
            "height": height,
            # Plotly draws everything again if an axis outgrows its margin.
            "margin": {"l": 84, "r": 16, "t": 10, "b": 64},
            "font": {"size": 14},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "font": {"size": 14},
            },
            "modebar": {
                "orientation": "v",
                "remove": ["toImage", "zoomin", "zoomout", "autoscale"],
            },
            "hovermode": "closest",
            "xaxis": axis(x_title),
            "yaxis": axis(y_title),
        }
    )
    figure.layout.xaxis.title.standoff, figure.layout.yaxis.title.standoff = 8, 14
    return figure


def on_paper(figure: go.Figure) -> go.Figure:
    """A copy for white paper, with real colours where the dashboard's theme would fill them in."""
    layout = figure.layout.to_plotly_json() | {"template": _PAPER_TEMPLATE}
    traces = [trace.to_plotly_json() for trace in figure.data]
    return go.Figure(_with_real_colours(traces), _with_real_colours(layout))


def _with_real_colours(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _with_real_colours(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_real_colours(item, key) for item in value]
    if isinstance(value, str) and ("color" in key or key == "shadow"):
        return value.replace(INK, _REAL_INK).replace(PAPER, _REAL_PAPER)
    return value
