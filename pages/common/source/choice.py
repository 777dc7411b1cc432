"""The visitor's choice of data, kept in the session and mirrored in the URL.

Widgets are not bound to these parameters one by one, because they belong together: which columns
are valid depends on the data, and a link's columns must outlast the wait for its file.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.common.output.text import as_code
from pages.common.shell.internals import went_back


def follow_url() -> None:
    """Adopt the choice in the URL if it is new, as after a link or the Back button.

    The menu clears the URL's parameters, so otherwise an empty URL changes nothing.
    """
    linked = _in_url()
    if (linked or went_back()) and linked != st.session_state.get("_data_in_url"):
        st.session_state["_data_choice"] = linked


def update_url() -> None:
    choice, shown = _choice(), _in_url()
    for name in shown.keys() - choice.keys():
        del st.query_params[name]
    if changed := {name: values for name, values in choice.items() if shown.get(name) != values}:
        st.query_params.update(changed)
    st.session_state["_data_in_url"] = dict(choice)


def chosen(name: str) -> list[str] | None:
    """The values of one parameter, or None if the visitor has not set it."""
    return _choice().get(name)


def all_chosen() -> dict[str, list[str]]:
    return dict(_choice())


def chosen_one(name: str) -> str | None:
    values = chosen(name)
    return values[-1] if values else None


def chosen_number(name: str, allowed: range, default: int) -> int:
    text = chosen_one(name)
    if text is None:
        return default
    if text.isascii() and text.isdigit() and len(text) < 20 and int(text) in allowed:
        return int(text)
    refuse(name, f"it must be a whole number from {allowed[0]:,} to {allowed[-1]:,}")
    return default


def choose(**values: object) -> None:
    """Set parameters. None unsets one."""
    for name, value in values.items():
        if value is None:
            _choice().pop(name, None)
        else:
            items = value if isinstance(value, list | tuple) else [value]
            _choice()[name] = [str(item) for item in items]


def switch_to(source: str) -> None:
    """Change the data, and bring back what was chosen the last time that it was in use."""
    earlier = st.session_state.setdefault("_data_earlier", {})
    earlier[chosen_one("data")] = _choice()
    st.session_state["_data_choice"] = {**earlier.get(source, {}), "data": [source]}


def settle_on(source: str) -> None:
    """Name the data in use, even if it was only the default, as what is chosen belongs to it."""
    if chosen_one("data") is None:
        choose(data=source)
    elif chosen_one("data") != source:
        switch_to(source)


def refuse(name: str, reason: str) -> None:
    """Drop a parameter that came in a link, and tell the visitor why."""
    value = ", ".join(chosen(name) or [])
    shown = value if len(value) <= 60 else f"{value[:60]}…"
    message = f"The link's {as_code(f'{name}={shown}')} was not used: {reason}."
    st.session_state.setdefault("_data_refusals", []).append(message)
    choose(**{name: None})


def show_refusals() -> None:
    for message in st.session_state.pop("_data_refusals", []):
        st.warning(message, icon=":material/link_off:")


def showing(key: str, value: object, on_change: Callable[[Any], None] | None = None) -> dict:
    """The keywords for a widget that shows `value` and, by default, sets the parameter `key`."""
    st.session_state[key] = value
    apply = on_change or (lambda new: choose(**{key: new}))
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def _choice() -> dict[str, list[str]]:
    return st.session_state.setdefault("_data_choice", {})


def _in_url() -> dict[str, list[str]]:
    return {
        name: st.query_params.get_all(name)
        for name in st.query_params
        if name in ("data", "columns") or name.startswith("data_")
    }
