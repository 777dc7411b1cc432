"""The Simulation page's sidebar: a study's design, or a result file to open."""

from dataclasses import asdict
from typing import Any

import streamlit as st

import modalcore as mc
from modalcore import study
from modalcore.present.text import as_markdown
from modalcore.theory.catalogue import CATALOGUE
from modalcore.theory.kernels import FAMILIES, FORMS, ORDERS
from pages.common.shell.settings import setting
from pages.common.shell.uploader import file_uploader
from pages.common.shell.visitors import drop_file, held_file, hold_file, memory, this_visitor
from pages.common.source.simulation import MIXTURE, SIMULATIONS, own_mixture
from pages.parts.simulation.run import Run, run_of_file

_SIZES = [str(25 * 4**k) for k in range(8)]
_STUDY = "study"


def design_controls() -> study.Design:
    """Every control starts from the chosen preset's value."""
    name = st.selectbox(
        "Start from",
        study.PRESETS,
        format_func=lambda name: study.PRESETS[name].title,
        help="A ready study. Choosing one resets the controls below, which you can then change.",
        on_change=_reset_controls,
        **setting("study"),
    )
    base = study.PRESETS[name].design
    estimator = _select(
        "Estimator",
        {name: problem.title for name, problem in study.ESTIMATORS.items()},
        base.estimator,
        "The method that is tried on each sample.",
        "study_estimator",
    )
    settings = {
        "estimator": estimator,
        **_density_controls(base),
        **_kernel_controls(base),
        **_bandwidth_controls(base, estimator),
    }
    sizes = st.multiselect(
        "Sample sizes n",
        _SIZES,
        [str(n) for n in base.sizes],
        accept_new_options=True,
        help="How many rows each sample has. Type a number to add a size of your own.",
        **setting("study_sizes"),
    )
    left, right = st.columns(2, gap="xsmall")
    usual = max(base.plan.values())
    trials = left.number_input(
        "Trials",
        study.TRIALS[0],
        study.TRIALS[-1],
        usual,
        step=50,
        help="Samples drawn at each size. Four times as many halve the error bars.",
        **setting("study_trials"),
    )
    seed = right.number_input(
        "Seed",
        0,
        999_999,
        help="The same seed always gives the same samples, and so the same results.",
        **setting("study_seed"),
    )
    if trials != usual:
        settings["trials"] = trials
    return base.changed(sizes=sorted(set(map(_size, sizes))), seed=seed, **settings)


def opened_file() -> tuple[str, Run] | None:
    """The name and run of the file that the visitor opened, kept until they close it."""
    return held_file(_STUDY)


def file_control() -> None:
    if opened_file():
        st.button(
            "Close the file",
            help="Go back to designing a study here. This drops any trials that you have added.",
            on_click=drop_file,
            args=(_STUDY,),
        )
        return
    file_uploader(
        "Open a result file",
        "A file written by `modalcore study`, finished or not, or downloaded from this page.",
        _open,
    )
    if refusal := st.session_state.get("_study_refusal"):
        st.error(as_markdown(refusal), icon=":material/error:")


def _open(name: str, content: bytes) -> None:
    st.session_state.pop("_study_refusal", None)
    try:
        memory().check_room(this_visitor(), _STUDY, len(content))
        hold_file(_STUDY, (name, run_of_file(study.read_study(content))))
    except mc.InputError as error:
        st.session_state["_study_refusal"] = str(error)


def _density_controls(base: study.Design) -> dict[str, Any]:
    explanation = "What the samples are drawn from. In regression, the errors around the line."
    name = _select("Density", SIMULATIONS, str(base.density), explanation, "study_density")
    if name == MIXTURE:
        mixture = own_mixture()
        return {"density": mixture, "dimensions": [mixture.d]}
    st.caption(CATALOGUE[name].description)
    dimensions = st.multiselect(
        "Dimensions d",
        study.DIMENSIONS,
        base.dimensions,
        help="How many columns each sample has. In regression, how many responses.",
        **setting("study_dimensions"),
    )
    return {"density": name, "dimensions": dimensions}


def _kernel_controls(base: study.Design) -> dict[str, Any]:
    families = st.multiselect(
        "Kernels",
        FAMILIES,
        base.families,
        format_func=str.title,
        help="The kernels that compete. All of them see the same samples.",
        **setting("study_families"),
    )
    orders = st.pills(
        "Orders",
        ORDERS,
        selection_mode="multi",
        default=base.orders,
        help="Above 2, a kernel dips below zero to cancel bias. That pays off with many rows.",
        **setting("study_orders"),
    )
    forms = st.pills(
        "Forms",
        FORMS,
        selection_mode="multi",
        default=base.forms,
        format_func=str.title,
        help="Radial: the bump falls with distance. Product: one bump a column. Equal at d = 1.",
        **setting("study_forms"),
    )
    return {"families": families, "orders": orders, "forms": forms}


def _bandwidth_controls(base: study.Design, estimator: str) -> dict[str, Any]:
    rules = {study.ORACLE: "Oracle", **study.ESTIMATORS[estimator].rules, "auto": "Automatic"}
    explanation = "The oracle is the theory's best for the true density. The others see only data."
    rule = _select("Bandwidth", rules, base.rule, explanation, "study_rule")
    multiple = st.number_input(
        "Times",
        *study.MULTIPLES,
        base.multiple,
        step=0.25,
        help="Multiply the rule's bandwidth, to see what too little or too much smoothing costs.",
        **setting("study_multiple"),
    )
    return {"rule": rule, "multiple": multiple}


def _select(label: str, titles: dict[str, str], default: str, help: str, name: str) -> str:
    options = list(titles)
    return st.selectbox(
        label, options, options.index(default), titles.__getitem__, help=help, **setting(name)
    )


def _size(text: str) -> int:
    try:
        return int(text.replace(",", ""))
    except ValueError as error:
        raise mc.InputError(
            f"The sample size {text!r} is not a whole number. Remove it."
        ) from error


def _reset_controls() -> None:
    """A widget keeps its value when only its default changes, so each is set here."""
    base = study.PRESETS[st.session_state["study"]].design
    for name, value in asdict(base).items():
        st.session_state[f"study_{name}"] = list(value) if isinstance(value, tuple) else value
    st.session_state["study_sizes"] = [str(n) for n in base.sizes]
    st.session_state["study_trials"] = max(base.plan.values())
