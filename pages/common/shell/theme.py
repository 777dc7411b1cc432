"""Keeps the charts readable when the visitor switches between light and dark.

Streamlit fills in a figure's theme colours once, as the chart appears, and a switch does not run
the page again. So a watcher asks for a run, in which each chart has a new key.
"""

import streamlit as st

_WATCHER = """
export default function ({ setTriggerValue }) {
    const app = document.querySelector("[data-testid=stApp]");
    let scheme = getComputedStyle(app).colorScheme;
    const observer = new MutationObserver(() => {
        const now = getComputedStyle(app).colorScheme;
        if (now !== scheme) setTriggerValue("switched", scheme = now);
    });
    observer.observe(app, { attributeFilter: ["class"] });
    return () => observer.disconnect();
}
"""


def watch_theme() -> None:
    watcher = st.components.v2.component("theme_watcher", js=_WATCHER)
    watcher(key="_theme_watcher", on_switched_change=lambda: None, width="content")


def themed_key(name: str) -> str:
    """A key that differs between the light and the dark theme."""
    return f"_{name} {st.context.theme.type}"
