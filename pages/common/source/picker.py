"""The sidebar's choice of data and columns, which all the Analyse pages share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

import modalcore as mc
from modalcore.arrays import MAX_COLUMNS
from modalcore.present.dataset import Dataset, from_example
from modalcore.present.text import as_markdown
from modalcore.tables import EXAMPLES
from pages.common.shell.work import compute, recall
from pages.common.source import choice, upload
from pages.common.source.filter import apply_filter, filter_controls, show_filter_error
from pages.common.source.simulation import SIMULATIONS, simulation_controls
from pages.common.source.treatment.choice import has_own_treatment, undo_treatment
from pages.common.source.treatment.controls import treatment_controls


def pick_data(
    *,
    default: str = "old_faithful",
    together: bool = False,
    alone: bool = False,
    remedies: Callable[[], None] = lambda: None,
) -> Dataset:
    """Draw the data controls in the sidebar, and give the data that they name.

    `default` is the example to show until the visitor picks something. An upload opens on its best
    column, or on those to cluster `together`. With `alone`, an example too opens on one column. The
    page stops here unless there are rows and a column to analyse, but first draws its `remedies`.
    """
    with data_controls(default, remedies) as dataset:
        if dataset.density is None:
            available = dataset.table.analysable_columns
            first = dataset.columns[:1] if alone else dataset.first_columns(together=together)
            dataset = dataset.choose(chosen_columns("columns", available, first))
            explanation = f"The columns to analyse together, up to {MAX_COLUMNS}."
            columns_control("Columns", "columns", available, dataset.columns, explanation)
        if dataset.columns:
            dataset = dataset.treated(treatment_controls(dataset, dataset.columns))
    if not dataset.columns:
        st.info("Choose at least one column in the sidebar.", icon=":material/view_column:")
        remedies()
        st.stop()
    return dataset


def prepared(dataset: Dataset) -> mc.Sample:
    """The chosen columns, checked once and shared by every page and fit."""

    def prepare() -> mc.Sample:
        return mc.prepare(dataset.data, **dataset.treatment.keywords(dataset.frame))

    with undoable(dataset):
        return compute("Checking the data", dataset.key, prepare, keep=2)


@contextmanager
def undoable(dataset: Dataset) -> Iterator[None]:
    """If the core refuses the visitor's own treatment, say why, offer to undo it, and stop."""
    try:
        yield
    except mc.InputError as error:
        if not has_own_treatment():
            raise
        st.error(as_markdown(error), icon=":material/error:")
        st.button(
            "Undo the treatment",
            help="Or change it under Treatment or Weights, in the sidebar.",
            icon=":material/undo:",
            on_click=undo_treatment,
            args=(dataset,),
        )
        st.stop()


@contextmanager
def data_controls(default: str, remedies: Callable[[], None] = lambda: None) -> Iterator[Dataset]:
    """Gives the chosen table, filtered. What the block draws goes between its name and filter."""
    choice.follow_url()
    with st.sidebar:
        name = _source_control(default)
        # A place of their own keeps the controls below from being redrawn when these come and go.
        own_area, filter_area = st.container(), st.container(gap=None)
        upload.upload_control()
    problem = None
    if not upload.awaits_file():
        with own_area:
            dataset = _dataset(name)
            with filter_area.container():
                dataset, problem = apply_filter(dataset)
            yield dataset
        if dataset.density is None:
            with filter_area:
                filter_controls(dataset, failed=problem is not None)
    choice.update_url()
    with st.container():
        choice.show_refusals()
        upload.show_upload_messages()
    if problem is not None:
        show_filter_error(problem)
    if problem is not None or upload.awaits_file():
        remedies()
        st.stop()


def chosen_columns(key: str, available: Sequence[str], default: Sequence[str]) -> list[str]:
    """The columns that the visitor chose, or that came in a link."""
    names = choice.chosen(key)
    if names is None:
        return list(default)
    names = [name for name in dict.fromkeys(names) if name]
    if len(names) > MAX_COLUMNS:
        choice.refuse(key, f"an analysis takes at most {MAX_COLUMNS} columns")
    elif not set(names) <= set(available):
        choice.refuse(key, "this data does not have all those columns, in a form to analyse")
    else:
        return names
    return list(default)


def columns_control(
    label: str, key: str, available: Sequence[str], shown: Sequence[str], help: str
) -> None:
    def change(columns: list[str]) -> None:
        choice.settle()
        choice.choose(**{key: columns or ""})

    st.multiselect(
        label,
        available,
        max_selections=MAX_COLUMNS,
        help=help,
        wrap=True,
        **choice.showing(key, list(shown), change),
    )


def _source_control(default: str) -> str:
    own = upload.uploaded()
    titles = {upload.UPLOAD: f"Yours: {own.title}"} if own else {}
    if upload.awaits_file():
        titles = {upload.UPLOAD: "Your file (upload it below)"}
    titles |= {name: example.title for name, example in EXAMPLES.items()}
    titles |= {name: f"Simulated: {title}" for name, title in SIMULATIONS.items()}
    if choice.chosen_one("data") not in (None, upload.UPLOAD, *titles):
        choice.refuse("data", "there is no such data set")
    name = choice.chosen_one("data") or default
    name = name if name in titles else default
    choice.note_shown(name)
    st.selectbox(
        "Data",
        titles,
        format_func=titles.__getitem__,
        help="A real example, a sample from a density whose true mode is known, or your file.",
        **choice.showing("data", name, _change_source),
    )
    return name


def _change_source(name: str) -> None:
    upload.dismiss_refusal()
    sampling = {key: choice.chosen(key) for key in ("data_n", "data_seed") if choice.chosen(key)}
    choice.switch_to(name)
    if name in SIMULATIONS:
        choice.choose(**sampling)


def _dataset(name: str) -> Dataset:
    if name in SIMULATIONS:
        return simulation_controls(name)
    own = upload.uploaded()
    if own and name == upload.UPLOAD:
        return own
    return recall("Reading the example", name, lambda: from_example(name))
