"""A visitor without a browser, who speaks Streamlit's protocol. Thirty fit on a small machine."""

import json
import socket
import time
from contextlib import ExitStack
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect
from websockets.typing import Subprotocol

PATIENCE_SECONDS = 120
# As in slider.js, while no hand is near the slider.
FRAMES_AHEAD = 64
UNASKED_SECONDS = 6


class Caller:
    """`elements` are those of the last run, each as its kind and its message."""

    def __init__(self, url: str, host: str | None = None) -> None:
        """`host` is the name that it claims to have come by."""
        self.url, self.elements, self.session = url, list[tuple[str, Any]](), ""
        self.http = requests.Session()
        self.http.trust_env = False
        self.http.get(f"{url}/_stcore/health").raise_for_status()
        address = urlsplit(url)
        self.token = str(self.http.cookies["_streamlit_xsrf"])
        self.stack = ExitStack()
        self.socket = self.stack.enter_context(
            connect(
                f"ws://{host or address.netloc}{address.path}/_stcore/stream",
                sock=socket.create_connection((address.hostname, address.port or 80)),
                subprotocols=[Subprotocol("streamlit"), Subprotocol(self.token)],
                additional_headers={"Cookie": f"_streamlit_xsrf={self.token}"},
                compression=None,
                max_size=None,
                open_timeout=PATIENCE_SECONDS,
                ping_interval=None,
            )
        )

    def open(self, link: str) -> "Caller":
        self.page, _, self.query = link.partition("?")
        self.script = ""
        return self._run(self._rerun())

    def upload(self, name: str, content: bytes) -> "Caller":
        asking = BackMsg()
        asking.file_urls_request.file_names.append(name)
        asking.file_urls_request.session_id = self.session
        self.socket.send(asking.SerializeToString())
        while not (answer := self._receive()).HasField("file_urls_response"):
            pass
        (place,) = answer.file_urls_response.file_urls
        self.http.put(
            self.url + place.upload_url,
            files={"file": (name, content)},
            headers={"X-Xsrftoken": self.token},
        ).raise_for_status()
        message = self._rerun()
        widget = message.rerun_script.widget_states.widgets.add(id=self.all("file_uploader")[0].id)
        file = widget.file_uploader_state_value.uploaded_file_info.add(name=name, size=len(content))
        file.file_id = place.file_id
        file.file_urls.CopyFrom(place)
        return self._run(message)

    def fetch_frames(self) -> dict[str, Any]:
        """Ask for the first live slider's frames, as a page does when it has been drawn."""
        slider = next(e for e in self.all("bidi_component") if e.component_name == "live_slider")
        about, frames = json.loads(slider.json), dict[str, Any]()
        ahead = np.unique(np.linspace(0, about["count"] - 1, FRAMES_AHEAD).round().astype(int))
        deadline = time.monotonic() + UNASKED_SECONDS
        while time.monotonic() < deadline and (
            stops := [stop for stop in ahead.tolist() if str(stop) not in frames]
        ):
            query = {"stops": ",".join(map(str, stops))}
            frames |= self.http.get(f"{self.url}/{about['reel']}", params=query).json()["frames"]
        return frames

    def all(self, kind: str) -> list[Any]:
        return [element for its_kind, element in self.elements if its_kind == kind]

    @property
    def answer(self) -> str:
        (answer,) = (text.body for text in self.all("markdown") if text.body.startswith("#### "))
        return answer.removeprefix("#### ")

    @property
    def alerts(self) -> str:
        return "\n".join(alert.body for alert in self.all("alert"))

    def leave(self) -> None:
        self.stack.close()
        self.http.close()

    def _rerun(self) -> BackMsg:
        message = BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = self.page, self.query
        message.rerun_script.page_script_hash = self.script
        return message

    def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(self.socket.recv(PATIENCE_SECONDS, decode=False))

    def _run(self, request: BackMsg) -> "Caller":
        self.socket.send(request.SerializeToString())
        places: dict[tuple[int, ...], tuple[str, Any]] = {}
        while True:
            message = self._receive()
            match message.WhichOneof("type"):
                case "new_session":
                    self.session, places = message.new_session.initialize.session_id, {}
                case "navigation":
                    self.script = message.navigation.page_script_hash
                case "page_info_changed":
                    self.query = message.page_info_changed.query_string
                case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                    element = getattr(message.delta.new_element, kind)
                    places[tuple(message.metadata.delta_path)] = kind, element
                case "script_finished":
                    if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                        break
        self.elements = [places[place] for place in sorted(places)]
        if failures := self.all("exception"):
            raise AssertionError(f"A traceback on {self.page}: {failures[0].message}")
        return self
