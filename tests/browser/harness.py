"""A real server and a real browser, for the tests and the browser benchmark."""

import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Browser, ConsoleMessage, Locator, Page, Request, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

ROOT = Path(__file__).parents[2]
HOST = "127.0.0.1"
STREAMLIT = (sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"))
MODALCORE = (
    sys.executable,
    "-c",
    f"import sys; sys.path.insert(0, {str(ROOT)!r}); from modalcore.cli import main; main()",
)
PATIENCE_SECONDS = 120
_IDLE_FEATURES = (
    "InitialWebUI",
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "WebUIReloadButton",
    "PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
    # This list replaces Playwright's, so the ones that it relies on are repeated.
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "DestroyProfileOnBrowserClose",
    "HttpsUpgrades",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
)

# Streamlit's own page tries these under a deep link's path before it tries the root.
_PROBES = re.compile(r"/_stcore/(health|host-config)$")
_IDLE = """() => document.querySelector(
    '[data-test-connection-state=CONNECTED][data-test-script-state=notRunning]'
    + ' :is(h1, [data-testid=stException])'
) && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')"""


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def running_app(
    command: Sequence[str] = STREAMLIT,
    *,
    port: int | None = None,
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
    log: IO[str] | None = None,
) -> Iterator[str]:
    """Start a fresh server on loopback, and give its URL once it listens."""
    with socket.create_server((HOST, port or 0)) as free:
        port = free.getsockname()[1]
    options = [
        f"--server.port={port}",
        f"--server.address={HOST}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
    ]
    server = subprocess.Popen(
        [*command, *options], cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=log
    )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not _listens(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start: {' '.join(command)}")
            time.sleep(0.05)
        yield f"http://{HOST}:{port}"
    finally:
        server.kill()
        server.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def running_browser(*flags: str) -> Iterator[Browser]:
    """Headless Chromium that can resolve no name, so that a stray request goes nowhere."""
    arguments = [
        f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
        "--no-proxy-server",
        "--enable-unsafe-swiftshader",
        # Or each visitor's window would spend a second on a toolbar that nobody sees.
        f"--disable-features={','.join(_IDLE_FEATURES)}",
        *flags,
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=arguments)


@contextmanager
def offline(browser: Browser, report: Path) -> Iterator[Page]:
    """A report, opened with no network and drawn. It must make no request, and log no error."""
    page, requests, errors = browser.new_page(offline=True), [], []
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.on("request", lambda request: requests.append(request.url))
    # A request that the report's own policy blocks shows here.
    page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    try:
        page.goto(report.as_uri())
        for plot in page.locator(".plot").all():
            plot.locator(".main-svg").first.wait_for(state="attached")
        yield page
    finally:
        page.context.close()
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [report.as_uri()]
    assert errors == []


def new_tab(browser: Browser, size: tuple[int, int] = (1366, 768), **device: Any) -> Page:
    """A tab in a browser profile of its own."""
    viewport: Any = {"width": size[0], "height": size[1]}
    page = browser.new_page(viewport=viewport, reduced_motion="reduce", **device)
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    return page


class Visitor:
    """One person with a browser profile of their own. `page` and `device` are Playwright's.

    A borrowed `tab` has Streamlit's and Plotly's scripts compiled already, which saves seconds.
    """

    def __init__(
        self, browser: Browser, url: str, *, tab: Page | None = None, **device: Any
    ) -> None:
        self.url, self.page, self._is_borrowed = url, tab or new_tab(browser, **device), bool(tab)
        self._problems: list[str] = []
        self._listeners: dict[Any, Any] = {
            "console": self._note_console,
            "request": self._note_request,
            "pageerror": lambda error: self._problems.append(f"Script error: {error}"),
        }
        for event, listener in self._listeners.items():
            self.page.on(event, listener)

    def open(self, path: str = "") -> "Visitor":
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def settle(self) -> "Visitor":
        """Wait for the run that the last action started, and note any traceback."""
        self.page.wait_for_timeout(300)
        self.page.wait_for_function(_IDLE, polling=100)
        for error in self.page.get_by_test_id("stException").all_inner_texts():
            self._problems.append(f"Traceback at {self.page.url}: {error}")
        return self

    def go_to(self, group: str, title: str) -> "Visitor":
        """Change page through the menu, which keeps the session."""
        self.page.get_by_test_id("stTopNavSection").filter(has_text=group).click()
        self.page.get_by_test_id("stTopNavDropdownLink").filter(has_text=title).click()
        self.page.get_by_role("heading", name=title, level=1).wait_for()
        return self.settle()

    def control(self, key: str) -> Locator:
        return self.page.locator(f".st-key-{key}")

    def choose(self, key: str, option: str) -> "Visitor":
        """Pick an option in the select box with this key."""
        return self.pick(key, option).settle()

    def pick(self, key: str, option: str) -> "Visitor":
        """Scrolling to a box can close its list again, so open it until the option is there."""
        box = self.control(key).get_by_role("combobox")
        wanted = self.page.get_by_role("option", name=option, exact=True)
        for _ in range(4):
            box.scroll_into_view_if_needed()
            box.click()
            try:
                wanted.click(timeout=5000)
                return self
            except PlaywrightTimeout:
                self.page.keyboard.press("Escape")
        raise AssertionError(f"The box {key} does not offer {option!r}.")

    def click(self, text: str) -> "Visitor":
        self.page.get_by_text(text, exact=True).filter(visible=True).first.click()
        return self.settle()

    def start_upload(self, name: str, content: bytes) -> None:
        file: Any = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.set_input_files("input[type=file]", file)

    def upload(self, name: str, content: bytes) -> "Visitor":
        # The uploader gives way to an empty one when the file has been dealt with.
        uploader = self.page.wait_for_selector("input[type=file]", state="attached")
        self.start_upload(name, content)
        self.page.wait_for_function("input => !input.isConnected", arg=uploader, polling=50)
        return self.settle()

    def download(self, label: str) -> Path:
        with self.page.expect_download() as started:
            buttons = self.page.get_by_test_id("stDownloadButton").get_by_role("button", name=label)
            buttons.filter(visible=True).click()
        return Path(started.value.path())

    @property
    def text(self) -> str:
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def answer(self) -> str:
        return self.control("answer").inner_text()

    @property
    def query(self) -> dict[str, list[str]]:
        return parse_qs(urlsplit(self.page.url).query)

    def leave(self) -> list[str]:
        """Close the browser profile. Gives the tracebacks, errors and outside requests seen."""
        if self._is_borrowed:
            self._wipe_tab()
        else:
            self.page.context.close()
        return self._problems

    def look_away(self) -> None:
        """End the session, or its sliders would go on to draw their frames ahead.

        It goes to a page of the same site, so that the tab keeps its process.
        """
        self.page.goto(f"{self.url}/_stcore/health")

    def _wipe_tab(self) -> None:
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        self.page.unroute_all()
        self.look_away()
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        self.page.evaluate("() => { localStorage.clear(); sessionStorage.clear() }")
        self.page.context.clear_cookies()

    def _note_console(self, message: ConsoleMessage) -> None:
        if message.type == "error" and not _PROBES.search(message.location["url"]):
            self._problems.append(f"Console error: {message.text} ({message.location['url']})")

    def _note_request(self, request: Request) -> None:
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != HOST:
            self._problems.append(f"Request to the outside: {request.url}")
