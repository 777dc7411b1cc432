"""Starting the server, and the host names that it answers to."""

import runpy
import sys
import time
from collections.abc import Sequence
from ipaddress import ip_address
from pathlib import Path
from threading import Thread
from urllib.parse import urlsplit

import streamlit as st

from modalcore.startup import preload
from pages.common.shell import heap, internals


def serve(script: Path, options: Sequence[str]) -> None:
    """As `streamlit run`, but quicker to its first picture."""
    heap.use_one_heap()
    internals.start_at_the_router()
    internals.read_files_whole()
    internals.once_configured(restrict_hosts)
    Thread(target=_preload_once_serving, name="modalcore-preload", daemon=True).start()
    sys.argv = ["streamlit", "run", str(script), *options]
    runpy.run_module("streamlit", run_name="__main__")


def restrict_hosts() -> None:
    """Have a loopback server answer only to this machine's names, and to those in its options.

    Otherwise any web page could reach it, by pointing a name of its own at 127.0.0.1. A fixed list
    in config.toml would also bind those who choose to serve a network.
    """
    address = st.get_option("server.address")
    if st.get_option("server.allowedHosts") or not _is_loopback(address):
        return
    names = ["localhost", "*.localhost", "127.0.0.1", "::1", address]
    names.append(st.get_option("browser.serverAddress"))
    for origin in st.get_option("server.corsAllowedOrigins"):
        names.append(urlsplit(origin if "//" in origin else f"//{origin}").hostname)
    internals.allow_hosts([name for name in dict.fromkeys(names) if name])


def screen_host() -> None:
    """`streamlit run` lets its first visitors in before any of our code has run."""
    restrict_hosts()
    host = st.context.headers.get("Host")
    if host and not internals.is_host_allowed(host):
        st.error("This server does not answer to that name. Add it to `--server.allowedHosts`.")
        st.stop()


def _is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ip_address(address or "").is_loopback
    except ValueError:
        return False


def _preload_once_serving() -> None:
    """Sooner would hold up the server. From then on the browser is busy loading for a while."""
    while not internals.is_serving():
        time.sleep(0.02)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(usual / 10)  # Each file that is served waits for the GIL many times.
    try:
        preload()
    finally:
        sys.setswitchinterval(usual)
