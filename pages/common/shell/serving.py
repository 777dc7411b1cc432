"""The web server around the pages: how it starts, and the host names that it answers to."""

import logging
import runpy
import sys
import webbrowser
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from fnmatch import fnmatchcase
from ipaddress import ip_address
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from modalcore.startup import preload
from pages.common.shell import endpoints, heap


def serve(script: Path, options: Sequence[str]) -> None:
    """Do as `streamlit run` does, in this process."""
    sys.argv = ["streamlit", "run", str(script), *options]
    runpy.run_module("streamlit", run_name="__main__")


def server_options() -> dict[str, Any]:
    """The keywords for `st.App`. Streamlit has read its own options by the time it asks."""
    names = own_names()
    return {
        "routes": [Route(f"{_base_path()}/{endpoints.PATH}/{{token}}", endpoints.respond)],
        "middleware": [Middleware(_only_for, names)] if names else [],
        "lifespan": _starting,
    }


def own_names() -> list[str]:
    """The names of a loopback server: this machine's, and those in its options.

    Otherwise any web page could reach it, by pointing a name of its own at 127.0.0.1. The list is
    empty if the server is on a network, or if `server.allowedHosts` has Streamlit check the names.
    """
    address = st.get_option("server.address")
    if st.get_option("server.allowedHosts") or not _is_loopback(address):
        return []
    names = ["localhost", "*.localhost", "127.0.0.1", "::1", address]
    names.append(st.get_option("browser.serverAddress"))
    for origin in st.get_option("server.corsAllowedOrigins"):
        names.append(urlsplit(origin if "//" in origin else f"//{origin}").hostname)
    return [name.lower() for name in names if name]


def is_among(host: str, names: Sequence[str]) -> bool:
    """Whether a Host header gives one of these names. One that cannot be parsed gives none."""
    with suppress(ValueError):
        address = urlsplit(f"//{host}")
        if address.netloc == host and address.hostname and "@" not in host:
            return any(fnmatchcase(address.hostname.rstrip("."), name) for name in names)
    return False


def _only_for(app: ASGIApp, names: Sequence[str]) -> ASGIApp:
    """Refuse a session to a visitor who came by any other name."""

    async def screened(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            host = Headers(scope=scope).get("host", "")
            if not is_among(host, names):
                message = "Rejecting WebSocket connection for %r. Add it to server.allowedHosts."
                logging.getLogger("modalcore").warning(message, host)
                return await send({"type": "websocket.close"})
        return await app(scope, receive, send)

    return screened


def _is_loopback(address: str | None) -> bool:
    try:
        return address == "localhost" or ip_address(address or "").is_loopback
    except ValueError:
        return False


def _base_path() -> str:
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


@asynccontextmanager
async def _starting(app: st.App) -> AsyncIterator[None]:
    heap.use_one_heap()
    Thread(target=_preload, name="modalcore-preload", daemon=True).start()
    if not st.get_option("server.headless"):  # Streamlit opens a browser only for a plain script.
        Thread(target=webbrowser.open, args=[own_url()], daemon=True).start()
    yield


def own_url() -> str:
    """Where a browser on this machine finds the server."""
    host, address = st.get_option("browser.serverAddress"), st.get_option("server.address")
    if host == "localhost" and address not in (None, "", "0.0.0.0", "::"):
        host = f"[{address}]" if ":" in address else address
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('browser.serverPort')}{_base_path()}"


def _preload() -> None:
    """Import what the first page needs, while the browser is busy loading."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(usual / 10)  # Each file that is served waits for the GIL many times.
    try:
        preload()
    finally:
        sys.setswitchinterval(usual)
