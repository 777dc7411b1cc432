"""Regression: the most typical y for each x."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.frames import with_columns
from pages.common.controls.confidence import confidence_control
from pages.common.controls.smoothing import Smoothing, smoothing_controls
from pages.common.controls.view import zoom_control
from pages.common.figures.view import make_view
from pages.common.output.blocks import Block, Caption, Chart, Heading, Notes, SideBySide, Text
from pages.common.output.button import download_button
from pages.common.output.display import messages, show_answer, show_blocks, show_formula, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.output.files import Analysis, as_csv
from pages.common.output.report.section import Section, data_settings, smoothing_settings
from pages.common.output.scales import scales_of, widths
from pages.common.output.text import as_code, as_plotly
from pages.common.shell.router import enter_page
from pages.common.shell.settings import setting
from pages.common.shell.work import compute
from pages.common.source.basis import basis_in_words
from pages.common.source.picker import undoable
from pages.common.source.treatment.suggestions import offer_domains
from pages.parts.regression import figures, tables
from pages.parts.regression.source import pick_regression_data
from pages.parts.regression.units import coefficient, slopes_of

PATH_FACTORS = 2.0 ** (np.arange(-6, 10) / 3)
GUIDE = (
    "The **modal line** follows the densest band of rows. The **median line** has half of the "
    "rows on each side. **Least squares** follows the mean, which far rows can pull."
)
DESIGN = (
    "Simulated as y = 1 + 3x + (1 + 2x) e, with x uniform on (0, 1), and the error e from the "
    "chosen density."
)


def fit_line(smoothing: Smoothing) -> mc.ModalRegression:
    """The first fit to these columns is kept, as later ones can share its search."""
    x, y, options = frame[data.predictors], frame[data.responses], smoothing.options
    treatment = data.dataset.treatment
    with undoable(data.dataset):
        chosen, first = compute(
            "Fitting the modal line",
            data.key,
            lambda: (smoothing, mc.modal_regression(x, y, **options, **treatment.keywords(frame))),
            keep=2,
        )
    if chosen == smoothing:
        return first
    return compute("Fitting the line again", (data.key, smoothing), partial(first.refit, **options))


enter_page()
data = pick_regression_data()
frame, design = data.dataset.frame, data.design
oracle = partial(tables.oracle_bandwidth, design, len(frame)) if design else None

summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([7, 3])
smoothing = smoothing_controls(data.responses, fit_line, oracle, side.container())
kernel, fit_key = smoothing.kernel, (data.key, smoothing)
with side:
    percent = confidence_control()
    predictor, response = data.predictors[0], data.responses[0]
    if len(data.predictors) > 1:
        explanation = "The predictor to draw. The others are held at their medians."
        predictor = st.selectbox("Across", data.predictors, help=explanation, **setting("show_x"))
    if len(data.responses) > 1:
        explanation = "The response to draw and to tabulate."
        response = st.selectbox("Up", data.responses, help=explanation, **setting("show_y"))
    zoom = zoom_control()
i, j = data.predictors.index(predictor), data.responses.index(response)

with summary:
    fit = fit_line(smoothing)
    smoothing.show_widths(fit)
    intervals = compute(
        "Measuring the uncertainty",
        (fit_key, percent),
        lambda: fit.confidence_intervals(percent / 100),
    )
    lower, upper = np.atleast_2d(intervals.lower), np.atleast_2d(intervals.upper)
    lines = {figures.MODAL: fit.parameters} | compute(
        "Fitting the other lines",
        data.key,
        lambda: {
            figures.MEDIAN_LINE: fit.median_line(),
            figures.LEAST_SQUARES: fit.least_squares_line(),
        },
    )
    if design:
        lines[figures.TRUE] = design.parameters
    slopes = {name: float(line[j, i + 1]) for name, line in lines.items()}
    slope, low, high = slopes[figures.MODAL], lower[j, i + 1], upper[j, i + 1]

    units, x_scale, y_scale = slopes_of(fit, j)[i], scales_of(fit.x)[i], scales_of(fit.y)[j]
    digits = partial(units.words, lower=low, upper=high)
    direction = "rises" if slope > 0 else "falls"
    change = f"{direction} by **{digits(slope, signed=False)}** for each {units.step} of"
    answer = (
        f"The most typical {as_code(response)} {change if slope else 'does not change with'} "
        f"{as_code(predictor)}{', with the other predictors fixed' if fit.x.d > 1 else ''}."
    )
    show_answer(answer)
    power = ""
    if x_scale.is_log and y_scale.is_log:
        power = f" The modal line is a power law with exponent {coefficient(slope, low, high)}."
    certainty = Text(
        f"With {percent}% confidence, that slope is between {digits(low)} and {digits(high)}"
        f"{', so it could be zero' if low <= 0 <= high else ''}. "
        f"The median's slope is {digits(slopes[figures.MEDIAN_LINE])}, and the mean's (least "
        f"squares) is {digits(slopes[figures.LEAST_SQUARES])}.{power}"
    )
    details = show_blocks(certainty, Caption(basis_in_words(data.dataset, len(fit.y.rows))))

line_of = {name: line[j] for name, line in lines.items()}
coefficients = show_blocks(tables.coefficients_table(fit, j, line_of, lower[j], upper[j], percent))
with side:
    st.caption(GUIDE)
    if design:
        st.caption(DESIGN)
with notes_area:
    if not design:
        suggested = fit.x.suggested.get("domain", {}) | fit.y.suggested.get("domain", {})
        offer_domains(
            data.dataset, {name: each for name, each in suggested.items() if each == "log"}
        )
    notes = [*data.notes, *fit.notes, *intervals.notes]
    show_notes(notes, reading=data.dataset.notes)


def column_of(values: Floats) -> Floats:
    return values.reshape(len(values), -1)[:, j]


def draw_lines() -> tuple[go.Figure, str]:
    view = make_view(figures.partial_rows(fit, i, j), (0, 1), zoom)
    x = view.axes(41)[0]
    places = np.tile(fit.x.placed.centre, (len(x), 1))
    places[:, i] = x
    band = fit.confidence_band(fit.x.restore(places), percent / 100)
    heights = {name: line[0] + places @ line[1:] for name, line in line_of.items()}
    limits = y_scale.axis.place(column_of(band.lower)), y_scale.axis.place(column_of(band.upper))
    return figures.lines_figure(view, x, heights, limits, f"{percent}% band"), view.caption


def residuals_of(k: int) -> pd.Series:
    """One response's residuals: durations for a time, and differences of logs on a log scale."""
    values = pd.Series(fit.residuals.reshape(len(frame), -1)[:, k], frame.index)
    return pd.to_timedelta(values.round(6), "s") if scales_of(fit.y)[k].in_seconds else values


def draw_residuals() -> go.Figure:
    name = f"ln ({response} / modal line)" if y_scale.is_log else f"{response} − modal line"
    values = residuals_of(j).iloc[fit.y.rows].rename(name)
    options: dict[str, Any] = {"kernel": kernel.family, "order": kernel.order, "adjust": False}
    density = mc.kde(values, bandwidth=widths(fit)[j], weights=fit.y.weights, **options)
    return figures.residuals_figure(density)


def rows_with_residuals() -> bytes:
    columns = {
        f"{y.name}_{'ln_residual' if y.is_log else 'residual'}": residuals_of(k)
        for k, y in enumerate(scales_of(fit.y))
    }
    return as_csv(with_columns(frame, **columns))


def draw_path() -> go.Figure:
    path, h = units.amount(fit.bandwidth_path(PATH_FACTORS)[:, j, i + 1]), widths(fit)[j]
    others = {name: float(units.amount(slopes[name])) for name in slopes if name != figures.MODAL}
    title = f"Slope of {as_plotly(predictor)}" if units.is_plain else f"Slope, {units.per}"
    return figures.path_figure(y_scale, h * PATH_FACTORS, path, h, others, title)


def script() -> list[str]:
    steps = [
        f"intervals = result.confidence_intervals({intervals.level})",
        "print(intervals.to_frame())",
        'print("median line:", result.median_line())',
        'print("least squares:", result.least_squares_line())',
    ]
    if units.is_plain:
        return steps
    return [
        *steps,
        "for name, line in {",
        '    "modal": result.parameters,',
        '    "lower": intervals.lower,',
        '    "upper": intervals.upper,',
        '    "median": result.median_line(),',
        '    "least squares": result.least_squares_line(),',
        "}.items():",
        f"    slope = line.reshape(result.parameters.shape)[{j}, {i + 1}]",
        f'    print(name, "slope, {units.per}:", {units.code("slope")})',
    ]


def section() -> Section:
    side_by_side = SideBySide(checks, [1] * len(checks))
    return Section(
        f"What is the most typical {as_code(response)} for each {as_code(predictor)}?",
        answer,
        [*details, Notes(notes), *drawn, *coefficients, side_by_side],
        f"{GUIDE} {DESIGN}" if design else GUIDE,
        data.dataset,
        analysis,
        data_settings(data.dataset, fit.y, fit.x)
        | smoothing_settings(analysis, fit.y)
        | {"Confidence": f"{percent}%"},
    )


with picture, st.container(gap="xxsmall"):
    figure, caption = compute("Drawing the lines", (fit_key, i, j, percent, zoom), draw_lines)
    if fit.x.d > 1:
        caption = (
            f"Each row is moved along the modal fit to the other predictors' medians. {caption}"
        )
    chart = Chart(figure, "The modal, median and least-squares lines over the data")
    drawn = show_blocks(chart, Caption(caption))

left, right = st.columns(2)
checks: list[list[Block]] = []  # Filled in last, as they are slow.
with st.container():
    download_button(
        "Rows with residuals (CSV)",
        "regression_rows.csv",
        rows_with_residuals,
        "Your own rows, each with its distance above or below the modal line.",
    )
    columns = {"modal": fit.parameters, "lower": lower, "upper": upper}
    columns |= {name.lower().replace(" ", "_"): line for name, line in lines.items()}
    analysis = Analysis(
        "modal_regression",
        smoothing.options,
        fit,
        ("intercept", "coef"),
        inputs={"x": data.predictors, "y": data.responses},
        extras={
            "rule": smoothing.title,
            "times_rule": smoothing.bandwidth.multiple,
            "level": intervals.level,
            "lower": intervals.lower,
            "upper": intervals.upper,
        },
        script=script(),
    )
    offer_downloads(
        "regression",
        data.dataset,
        analysis,
        table=lambda: tables.coefficients_frame(fit, columns, intervals.level),
        section=section,
    )
    if design:
        with st.expander("What the theory predicts for this simulation"), messages():
            tables.show_theory(design, kernel, fit.y.size, fit.bandwidth, fit.parameters, j)
    with st.expander("How the line is found"):
        st.markdown(
            "A **residual** is a row's distance above or below a line. Least squares makes the "
            "squared residuals small, so far rows pull hardest. The **modal line** gathers as many "
            "rows near it as it can: it is the $a$ and $B$ for which this sum is highest."
        )
        show_formula(r"\sum_{i=1}^n K\!\left(\frac{Y_i - a - B X_i}{h}\right)")
        st.markdown(
            "The **kernel** $K$ is a bump, and the **bandwidth** $h$ is its width, in the units of "
            "$y$. Far rows count for nothing. The sum has many peaks, so the search starts from "
            "hundreds of lines, each through a few rows. The intervals are for the true modal "
            "line. They allow for the bias of smoothing, so the fit need not be in their middle."
        )

with left, messages():
    heading = show_blocks(Heading("The residuals"))
    figure = compute("Drawing the residuals", (fit_key, j), draw_residuals)
    caption = "How far the rows lie above or below the modal line. "
    caption += "The peak is at 0." if fit.y.d == 1 else "The responses' joint peak is at 0."
    chart = Chart(figure, "The density of the residuals")
    checks.append(heading + show_blocks(chart, Caption(caption)))
with right, messages():
    heading = show_blocks(Heading("The slope at other bandwidths"))
    figure = compute("Trying other bandwidths", (fit_key, i, j), draw_path)
    caption = (
        "The ring marks the bandwidth in use. A narrow kernel chases a few rows, and a wide "
        "one heads for least squares."
    )
    chart = Chart(figure, "The modal slope against the bandwidth")
    checks.append(heading + show_blocks(chart, Caption(caption)))
