"""Simulated data: its size and seed, and the editor of the visitor's own normal mixture."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import modalcore as mc
from modalcore.arrays import MAX_COLUMNS, Floats
from modalcore.present.dataset import MIXTURE_TITLE, Dataset, from_catalogue, from_mixture
from modalcore.present.text import as_markdown
from modalcore.theory.catalogue import CATALOGUE
from modalcore.theory.densities import NormalMixture
from pages.common.output.display import messages
from pages.common.shell.work import recall
from pages.common.source import choice, mixture_rows

MIXTURE = "mixture"
SIMULATIONS = {name: entry.title for name, entry in CATALOGUE.items()}
SIMULATIONS[MIXTURE] = MIXTURE_TITLE

_SIZES = range(10, 1_000_001)
_SEEDS = range(1_000_000)
_DIMENSION_HELP = "The dimension: how many columns to draw."


def simulation_controls(name: str) -> Dataset:
    n = choice.chosen_number("data_n", _SIZES, 500)
    seed = choice.chosen_number("data_seed", _SEEDS, 1)
    with st.container(horizontal=True):
        _number("Rows n", _SIZES, "How many rows to draw.", step=100, **choice.showing("data_n", n))
        if name == MIXTURE:
            rows = _mixture_dimension_control()
        else:
            d = _dimension_control(CATALOGUE[name].dimensions)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        explanation = "The same seed always gives the same sample."
        _number("Seed", _SEEDS, explanation, **choice.showing("data_seed", seed))
        st.button(
            "New sample",
            help="Draw again with the next seed, to see how much is chance.",
            on_click=lambda: choice.choose(data_seed=(seed + 1) % len(_SEEDS)),
        )
    if name != MIXTURE:
        source: Hashable = name, d
        draw = partial(from_catalogue, name, d)
    else:
        _edit_button(rows)
        source = rows.shape, rows.tobytes()
        draw = partial(from_mixture, *mixture_rows.mixture_parameters(rows))
    return recall("Drawing the rows", (source, n, seed), partial(draw, n, seed), keep=2)


def own_mixture() -> NormalMixture:
    """The visitor's mixture with its controls, for a page that does not call `pick_data`."""
    choice.follow_url()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rows = _mixture_dimension_control()
        _edit_button(rows)
    choice.update_url()
    choice.show_refusals()
    return NormalMixture(*mixture_rows.mixture_parameters(rows))


def _dimension_control(allowed: range) -> int:
    allowed = range(allowed[0], min(allowed[-1], MAX_COLUMNS) + 1)
    d = choice.chosen_number("data_d", allowed, allowed[0])
    if len(allowed) > 1:
        _number("Columns d", allowed, _DIMENSION_HELP, **choice.showing("data_d", d))
    return d


def _mixture_dimension_control() -> Floats:
    rows = _mixture_rows()
    keywords = choice.showing(
        "data_d",
        mixture_rows.dimension(rows),
        lambda d: _keep(mixture_rows.with_dimension(rows, d)),
    )
    _number("Columns d", range(1, MAX_COLUMNS + 1), _DIMENSION_HELP, **keywords)
    return rows


def _edit_button(rows: Floats) -> None:
    if st.button("Edit the mixture", help="Set each bump's weight, centre and spread."):
        _edit_mixture(rows)


def _number(label: str, allowed: range, help: str, **keywords: Any) -> None:
    st.number_input(label, allowed[0], allowed[-1], help=help, width=110, **keywords)


def _mixture_rows() -> Floats:
    try:
        return mixture_rows.parse_rows(choice.chosen("data_mixture") or mixture_rows.DEFAULT_ROWS)
    except mc.InputError as error:
        choice.refuse("data_mixture", as_markdown(error))
        return mixture_rows.parse_rows(mixture_rows.DEFAULT_ROWS)


def _keep(rows: Floats) -> None:
    choice.choose(data_mixture=[" ".join(f"{value:.12g}" for value in row) for row in rows])


@st.dialog(MIXTURE_TITLE, width="large")
def _edit_mixture(rows: Floats) -> None:
    st.markdown(
        "Each row is one bell-shaped bump: its share of the data (the weights need not add up to "
        "1), its mean and standard deviation in each column, and the correlation between its "
        f"columns. Add or delete rows, up to {mixture_rows.MAX_COMPONENTS}."
    )
    table = pd.DataFrame(rows, columns=mixture_rows.column_names(mixture_rows.dimension(rows)))
    edited = st.data_editor(table, num_rows="dynamic", hide_index=True)
    if st.button("Use this mixture", type="primary", help="Draw a sample from this mixture."):
        with messages():
            rows = edited.dropna(how="all").to_numpy(dtype=float)
            mixture_rows.mixture_parameters(rows)
            _keep(rows)
            st.rerun()
