"""A straight fit's coefficients, as tables."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import span
from modalcore.present.blocks import TextTable
from modalcore.present.regression.units import intercept_in_words, intercept_title, slopes_of
from modalcore.present.scales import scales_of, widths
from modalcore.present.text import as_markdown


def coefficients_table(
    fit: mc.ModalRegression,
    response: int,
    lines: Mapping[str, Floats],
    lower: Floats,
    upper: Floats,
    level: str,
) -> TextTable:
    """One row a term. The first of `lines` is the one that the intervals belong to."""
    slopes = slopes_of(fit, response)
    writers: list[Callable[..., str]] = [
        partial(intercept_in_words, slopes[0].y),
        *(slope.words for slope in slopes),
    ]
    terms = [
        as_markdown(name) + ("" if slope.step == "unit" else f", per {slope.step}")
        for name, slope in zip(fit.x.names, slopes, strict=True)
    ]

    def cells(values: Floats) -> list[str]:
        return [write(*term) for write, *term in zip(writers, values, lower, upper, strict=True)]

    (name, line), *others = lines.items()
    ranges = list(map(span, cells(lower), cells(upper)))
    return TextTable(
        {"Term": [intercept_title(fit), *terms]}
        | {name: [f"**{cell}**" for cell in cells(line)], f"{level} interval": ranges}
        | {other: cells(values) for other, values in others},
        "The coefficients of each line",
    )


def coefficients_frame(
    fit: mc.ModalRegression, lines: Mapping[str, Floats], level: float
) -> pd.DataFrame:
    """A row for each response and term, in the page's units, with a column for each of `lines`."""
    rows = []
    for j, (y, h) in enumerate(zip(scales_of(fit.y), widths(fit), strict=True)):
        heights = {name: y.cell(y.axis.restore(line[j, 0])) for name, line in lines.items()}
        terms = [("(intercept)", heights, "")]
        for k, (term, slope) in enumerate(zip(fit.x.names, slopes_of(fit, j), strict=True), 1):
            changes = {name: float(slope.amount(line[j, k])) for name, line in lines.items()}
            terms.append((term, {**changes}, "" if slope.is_plain else slope.per))
        rows += [
            {"response": y.name, "term": term, **cells, "h": y.width_cell(h), "unit": unit}
            for term, cells, unit in terms
        ]
    frame = pd.DataFrame(rows)
    frame.insert(list(frame).index("upper") + 1, "level", level)
    return frame if frame["unit"].any() else frame.drop(columns="unit")
