"""A page's figure as the data that the report's own script draws."""

from typing import Any

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from modalcore.present.figures.style import INK, PAPER

_INK, _PAPER, _RULE = "#1A1C24", "#FFFFFF", "#E3E6EB"
_AXIS = {"automargin": True, "gridcolor": _RULE, "zerolinecolor": _RULE}
_TEMPLATE = {
    "layout": {
        "font": {"color": _INK, "family": "system-ui, sans-serif"},
        "hoverlabel": {"bgcolor": _PAPER, "font": {"color": _INK}, "namelength": 40},
        "xaxis": {**_AXIS, "showgrid": False},
        "yaxis": _AXIS,
    }
}


def as_json(figure: go.Figure) -> str:
    """The figure on white paper, as JSON that no text in it can end a script element with."""
    content = _on_paper(figure.to_plotly_json())
    content["layout"]["template"] = _TEMPLATE
    return to_json_plotly(content).replace("<", r"\u003c")


def _on_paper(value: Any, key: str = "") -> Any:
    """With real colours for the two codes that the dashboard's theme fills in."""
    if isinstance(value, dict):
        return {name: _on_paper(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_on_paper(item, key) for item in value]
    if isinstance(value, str) and ("color" in key or key == "shadow"):
        return value.replace(INK, _INK).replace(PAPER, _PAPER)
    return value
