"""A column's density or bars as a small SVG picture. A page of Plotly charts would be too slow."""

from html import escape

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.present.figures.style import BLUE, GREY, MODE

WIDTH, HEIGHT = 180, 51
_BASE, _TOP = 37.0, 3.0


def thumbnail(column: mc.ColumnSummary, ends: tuple[str, str], *, marked: bool = True) -> str:
    """`ends` are written under the picture. The mode or the commonest value is `marked`."""
    heights = (_BASE - _TOP) * column.chart.to_numpy().clip(0) / (column.chart.max() or 1.0)
    marks = _bars(heights, marked) if column.axis is None else _curve(column, heights, marked)
    left, right = (escape("".join(filter(str.isprintable, end))) for end in ends)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" '
        f'height="{HEIGHT}">{marks}<path d="M0 {_BASE}H{WIDTH}" stroke="{GREY}"/>'
        f'<g fill="{GREY}" font-family="sans-serif" font-size="11">'
        f'<text x="4" y="{HEIGHT - 3}">{left}</text>'
        f'<text x="{WIDTH - 4}" y="{HEIGHT - 3}" text-anchor="end">{right}</text></g></svg>'
    )


def _bars(heights: Floats, marked: bool) -> str:
    step = WIDTH / len(heights)
    return "".join(
        f'<rect x="{(k + 0.1) * step:.1f}" y="{_BASE - height:.1f}" width="{0.8 * step:.1f}" '
        f'height="{height:.1f}" fill="{MODE if marked and k == heights.argmax() else BLUE}" '
        'opacity="0.7"/>'
        for k, height in enumerate(heights)
    )


def _curve(column: mc.ColumnSummary, heights: Floats, marked: bool) -> str:
    assert column.axis is not None
    across, place = np.linspace(0, WIDTH, len(heights)), column.axis.place
    line = "L".join(f"{x:.1f} {_BASE - y:.1f}" for x, y in zip(across, heights, strict=True))
    marks = f'<path d="M0 {_BASE}L{line}V{_BASE}" fill="{BLUE}" opacity="0.25"/>'
    marks += f'<path d="M{line}" fill="none" stroke="{BLUE}" stroke-width="1.5"/>'
    if marked and not column.flat:
        mode = place(np.array([column.mode]))[0]
        x = np.clip(np.interp(mode, place(column.chart.index.to_numpy()), across), 1, WIDTH - 1)
        marks += f'<path d="M{x:.1f} {_BASE}V{_TOP - 2}" stroke="{MODE}" stroke-width="2"/>'
    return marks
