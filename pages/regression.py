"""Regression: the most typical y for each x."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore.present.blocks import Text
from modalcore.present.files import as_csv
from modalcore.present.regression import curves, figures, line
from modalcore.present.regression.units import suggested_logs
from modalcore.present.text import as_code
from pages.common.controls.confidence import confidence_control
from pages.common.controls.live import Frame, live_select_slider
from pages.common.controls.smoothing import Smoothing, smoothing_controls
from pages.common.controls.view import zoom_control
from pages.common.output.button import download_button
from pages.common.output.display import messages, show_answer, show_blocks, show_formula, show_notes
from pages.common.output.downloads import offer_downloads
from pages.common.shell.router import enter_page
from pages.common.shell.settings import first_of, setting_with_default
from pages.common.shell.work import compute
from pages.common.source.picker import undoable
from pages.common.source.treatment.suggestions import offer_domains
from pages.parts.regression import theory
from pages.parts.regression.source import CURVED, choose_fit, fit_control, pick_regression_data

enter_page()
data = pick_regression_data()
dataset, frame, design = data.dataset, data.dataset.frame, data.design

summary = st.container(gap="xxsmall")
notes_area = st.container()
picture, side = st.columns([7, 3])
with side:
    is_curved = fit_control() == CURVED
    slider_area = st.container()
    percent = confidence_control()
    predictor, response = data.predictors[0], data.responses[0]
    if len(data.predictors) > 1:
        others = "play no part in the curves" if is_curved else "are held at their medians"
        explanation = f"The predictor to draw. The others {others}."
        predictor = first_of("Across", "show_x", data.predictors, explanation)
    if len(data.responses) > 1:
        explanation = "The response to draw and to tabulate."
        response = first_of("Up", "show_y", data.responses, explanation)
    zoom = zoom_control()
    st.caption(curves.GUIDE if is_curved else line.GUIDE)
    if design:
        st.caption(line.DESIGN)
i, j = data.predictors.index(predictor), data.responses.index(response)
xs, ys = ([predictor], [response]) if is_curved else (data.predictors, data.responses)
fitted = data.on_columns([*xs, *ys]) if is_curved else dataset
data_key = data.key, is_curved and (i, j)


def fit_with(smoothing: Smoothing) -> Any:
    """The first fit to these columns is kept, as later ones can share its search."""
    method: Callable[..., Any] = mc.modal_curves if is_curved else mc.modal_regression
    noun, options = "curves" if is_curved else "line", smoothing.options
    keywords = fitted.treatment.keywords(frame)
    with undoable(dataset):
        chosen, first = compute(
            f"Fitting the modal {noun}",
            data_key,
            lambda: (smoothing, method(frame[xs], frame[ys], **options, **keywords)),
            keep=2,
        )
    if chosen == smoothing:
        return first
    refit = partial(first.refit, **options)
    return compute(f"Fitting the {noun} again", (data_key, smoothing), refit)


def presented(smoothing: Smoothing) -> line.LinePresenter | curves.CurvesPresenter:
    fit, level = fit_with(smoothing), percent / 100
    rule = {"rule": smoothing.title, "times_rule": smoothing.bandwidth.multiple}
    choices: dict[str, Any] = {"level": level, "zoom": zoom, "extras": rule}
    if is_curved:
        notes = data.notes
        if len(data.predictors) > 1:
            unused = [name for name in data.predictors if name != predictor]
            text = f"Curves follow one predictor, “{predictor}”. The others play no part."
            notes += (mc.Note(text, "columns-left-out", unused),)
        truth = design.parameters[j] if design else None
        return curves.CurvesPresenter(fit, fitted, truth=truth, more_notes=notes, **choices)
    measure = partial(fit.confidence_intervals, level)
    choices["intervals"] = compute("Measuring the uncertainty", (fit, level), measure)
    others = compute("Fitting the other lines", data_key, partial(line.other_lines, fit))
    others = others | ({figures.TRUE: design.parameters} if design else {})
    return line.LinePresenter(
        fit, dataset, others=others, i=i, j=j, more_notes=data.notes, **choices
    )


def show_advice(notes: list[mc.Note]) -> None:
    with notes_area:
        if not design:
            offer_domains(dataset, suggested_logs(fit))
        show_notes(notes, reading=dataset.notes)
        if not is_curved and fit.misfit:
            st.button(
                "A line does not suit these rows. **Fit curves**",
                help="Curves can bend and branch. Go back with Fit, beside the picture.",
                icon=":material/lightbulb:",
                on_click=choose_fit,
                args=(CURVED,),
            )


def show_line(shown: line.LinePresenter) -> None:
    with summary:
        show_answer(shown.answer)
        show_blocks(*map(Text, shown.support), shown.basis)
    show_blocks(*shown.tables())
    show_advice(shown.notes)
    with picture, st.container(gap="xxsmall"):
        show_blocks(*compute("Drawing the lines", shown.key, shown.draw))

    left, right = st.columns(2)  # Filled in last, as they are slow.
    download_button(
        "Rows with residuals (CSV)",
        "regression_rows.csv",
        lambda: as_csv(shown.rows()),
        "Your own rows, each with its distance above or below the modal line.",
    )
    offer_downloads(shown)
    if design:
        with st.expander("What the theory predicts for this simulation"), messages():
            theory.show_theory(design, fit.kernel, fit.y.size, fit.bandwidth, fit.parameters, j)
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
        show_blocks(*compute("Drawing the residuals", (fit, j), shown.residuals_check))
    with right, messages():
        show_blocks(*compute("Trying other bandwidths", (fit, i, j), shown.path_check))


def show_curves(shown: curves.CurvesPresenter) -> None:
    with summary:
        shown = compute("Drawing the curves", shown.key, shown.drawn)
        show_answer(shown.answer)
        slice_area = st.container(key="slice_text")
        show_blocks(shown.basis)
    show_advice(shown.notes)
    with picture, st.container(gap="xxsmall"):
        slider = live_select_slider(
            f"Slice at {as_code(predictor)}",
            "at",
            list(shown.stops),
            help="Where to cut through the rows. The density there is drawn beside the curves.",
            **setting_with_default("at", shown.first_stop),
        )
        slice_area.markdown(shown.slice_in_words(slider.value))
        show_blocks(*shown.picture_at(slider.value))
        slider.animate(
            shown.key,
            lambda stop: Frame(shown.charts(stop), {"slice_text": shown.slice_in_words(stop)}),
        )
    show_blocks(*shown.tables())
    download_button(
        "Rows with branches (CSV)",
        "regression_rows.csv",
        lambda: as_csv(shown.rows()),
        "Your own rows, each with the number of its nearest branch.",
    )
    offer_downloads(replace(shown, stop=slider.value))
    with st.expander("How the curves are found"):
        st.markdown(
            "Near each $x$, a short stretch of parabola $m$ climbs until it has gathered as many "
            "rows as it can: it is a peak of this sum."
        )
        show_formula(
            r"\sum_i W\!\left(\frac{X_i - x}{h_x}\right) K\!\left(\frac{Y_i - m(X_i)}{h_y}\right)"
        )
        st.markdown(
            "The window $W$ and the kernel $K$ are bumps. The window widens where rows are few, "
            "and the kernel where they scatter more. Each peak is followed along $x$ as a "
            "**branch**, which is kept only if chance cannot explain the valley beside it. The "
            "band holds the true peak at one $x$ at a time."
        )


oracle = partial(theory.oracle_bandwidth, design, len(frame)) if design and not is_curved else None
smoothed = [*xs, *ys] if is_curved else ys
smoothing = smoothing_controls(smoothed, presented, oracle, slider_area, plain=is_curved)
with summary:
    shown = presented(smoothing)
    fit: Any = shown.result
    smoothing.show_widths(shown)
if isinstance(shown, curves.CurvesPresenter):
    show_curves(shown)
else:
    show_line(shown)
