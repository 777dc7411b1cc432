"""The visitor's choice of data, kept in the session and mirrored in the URL.

Widgets are not bound to these parameters one by one, because they belong together: which columns
are valid depends on the data, and a link's columns must outlast the wait for its file.

With each action the browser sends its URL and the value of every control. On a slow connection
these can predate what the server last did, such as taking an upload, and must not undo it. So the
page remembers each URL that it has had, and what the controls showed under that URL.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from modalcore.present.text import as_code
from pages.common.shell.internals import went_back
from pages.common.shell.settings import page_state, start_other_data


def follow_url() -> None:
    """Adopt the choice in the URL if it is new, as after a link or the Back button.

    The menu clears the URL's parameters, so otherwise an empty URL changes nothing.
    """
    linked = st.session_state["_data_reported"] = _in_url()
    if went_back() or (linked and _frozen(linked) not in _trail()):
        st.session_state["_data_choice"] = dict(linked)
    _shown_under(linked)


def update_url() -> None:
    choice, shown = _choice(), _in_url()
    for name in shown.keys() - choice.keys():
        del st.query_params[name]
    if changed := {name: values for name, values in choice.items() if shown.get(name) != values}:
        st.query_params.update(changed)
    _shown_under(choice)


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
    if source != st.session_state.get("_data_shown"):
        start_other_data()


def note_shown(source: str) -> None:
    """Record the data that the page shows, which may be only its default."""
    st.session_state["_data_shown"] = source


def settle() -> None:
    """Name the data in use, even if it was only the default, as what is chosen belongs to it."""
    if chosen_one("data") is None:
        choose(data=st.session_state["_data_shown"])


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
    st.session_state[key] = _shown_under(_choice())[key] = value
    apply = on_change or (lambda new: choose(**{key: new}))

    def changed() -> None:
        in_browser = _shown_under(_in_url() or st.session_state.get("_data_reported", {}))
        if in_browser.get(key, value) == value:  # Otherwise the server has changed it since.
            in_browser.pop(key, None)
            apply(st.session_state[key])

    return {"key": key, "on_change": changed}


def _trail() -> dict[str, dict[str, Any]]:
    return page_state().setdefault("data trail", {})


def _shown_under(parameters: dict[str, list[str]]) -> dict[str, Any]:
    """What each control showed while the URL had these parameters."""
    return _trail().setdefault(_frozen(parameters), {})


def _frozen(parameters: dict[str, list[str]]) -> str:
    return repr(sorted(parameters.items()))


def _choice() -> dict[str, list[str]]:
    return st.session_state.setdefault("_data_choice", {})


def _in_url() -> dict[str, list[str]]:
    return {
        name: st.query_params.get_all(name)
        for name in st.query_params
        if name in ("data", "columns") or name.startswith("data_")
    }
