"""Simulation: does the large-sample theory hold at a real sample size?"""

import streamlit as st

from modalcore.present.simulation.words import duration
from modalcore.present.text import as_code
from modalcore.study import Design, Results, command_for, estimate_seconds
from modalcore.wording import count
from pages.common.output.display import messages
from pages.common.shell.router import enter_page
from pages.common.shell.work import compute
from pages.parts.simulation.controls import design_controls, file_control, opened_file
from pages.parts.simulation.run import MOST_FITS, Run, run_of
from pages.parts.simulation.view import offer_downloads, show_results

MOST_ROWS = 200_000_000
LARGEST_SAMPLE = 500_000
REDRAW_SECONDS = 1.0


def fits_on_page(design: Design) -> bool:
    small = design.total_fits <= MOST_FITS and design.total_rows <= MOST_ROWS
    return small and design.sizes[-1] <= LARGEST_SAMPLE


def show_refusal(design: Design, command: str) -> None:
    st.warning(
        f"This study is too large to run here: it has {design.total_fits:,} fits, to "
        f"{design.total_rows:,} rows in all. The page runs up to {MOST_FITS:,} fits, "
        f"{MOST_ROWS:,} rows and n = {LARGEST_SAMPLE:,}. Run it in a terminal, and open its result "
        "file from the sidebar.",
        icon=":material/terminal:",
    )
    show_command(command)


def show_command(command: str) -> None:
    st.code(command, language="bash", wrap_lines=True)


def progress_in_words(results: Results) -> str:
    return f"{results.done:,} of {count(results.design.total_trials, 'sample')}"


def show_status(run: Run, active: bool) -> None:
    results = run.results
    design, done = results.design, results.done / results.design.total_trials
    if active:
        st.progress(done, f"Running: {progress_in_words(results)}")
        if st.button("Cancel", help="Stop now. The results so far stay."):
            run.cancel()
            st.rerun()
    elif results.complete:
        st.caption(
            f"Finished: {count(design.total_fits, 'fit')} to {design.total_trials:,} samples."
        )
    else:
        label = "Continue" if done else "Run the study"
        st.button(label, type="primary", help="Results fill in as they come.", on_click=run.start)


def show_estimate(run: Run) -> None:
    run.raise_error()
    results, design = run.results, run.results.design
    seconds = compute("Timing a few trials", design, lambda: estimate_seconds(design), keep=8)
    left = duration(seconds * (1 - results.done / design.total_trials))
    if results.done:
        st.markdown(f"Stopped after {progress_in_words(results)}. The rest takes about **{left}**.")
    else:
        st.markdown(f"Its {count(design.total_fits, 'fit')} will take about **{left}**.")


def show_run(run: Run, was_active: bool) -> None:
    """The part of the page that redraws by itself while the study runs."""
    run.watch()
    if run.active != was_active:
        st.rerun()  # Only a run of the whole page starts or stops the redrawing.
    answer_area = st.container()
    status = st.container(horizontal=True, vertical_alignment="center")
    with status:
        show_status(run, was_active)
    with messages():
        show_results(run.to_draw(), answer_area)
        if not was_active:
            offer_downloads(run)
        if not was_active and not run.results.complete:
            with status:  # Last, as it takes a moment.
                show_estimate(run)


def show_study(run: Run, command: str) -> None:
    design, active = run.results.design, run.active
    if not (fits_on_page(design) or run.results.complete):
        answer_area = st.container()
        show_refusal(design, command)
        if run.results.done:
            st.caption(f"It holds {progress_in_words(run.results)}.")
        show_results(run.results, answer_area)
        offer_downloads(run)
        return
    st.fragment(show_run, run_every=REDRAW_SECONDS if active else None)(run, active)
    if active:
        # Outside the fragment, since drawing a button again voids a click that is on its way.
        offer_downloads(run)


enter_page()

if opened := opened_file():
    name, run = opened
    command = command_for(run.results.design, name)
    with st.sidebar:
        file_control()
        st.caption("The file holds the study that this command runs.")
        show_command(command)
    st.caption(
        f"From {as_code(name)}. A reload closes it, and drops any trials that you have added and "
        "not downloaded."
    )
    show_study(run, command)
    st.stop()

controls = st.sidebar.container()
with st.sidebar:
    file_control()
with controls:
    design = design_controls()

show_study(run_of(design), command_for(design))
if fits_on_page(design):
    with st.expander("Run this study in a terminal"):
        show_command(command_for(design))
