"""The choice of kernel, which carries over between pages."""

import streamlit as st

from modalcore.theory.kernels import FAMILIES, FORMS, HIERARCHIES, ORDERS, Kernel, kernel
from pages.common.shell.settings import setting


def kernel_controls(d: int) -> Kernel:
    """Family and order side by side, and the form where there is more than one dimension."""
    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    family = row.selectbox(
        "Kernel",
        FAMILIES,
        format_func=str.title,
        help="The shape of the bump put on each row. The Biweight finds modes best.",
        **setting("kernel"),
    )
    order = row.selectbox(
        "Order",
        ORDERS if family in HIERARCHIES else ORDERS[:1],
        help="Above 2, the bump dips below zero to cancel bias. That pays off with many rows.",
        width=76,
        **setting("order"),
    )
    form = FORMS[0]
    if d > 1:
        form = st.segmented_control(
            "Form",
            FORMS,
            default=form,
            required=True,
            format_func=str.title,
            help="Radial: the bump falls with distance. Product: one bump a column, multiplied.",
            width="stretch",
            **setting("form"),
        )
    return kernel(family, d, order, form)
