"""Streamlit's own slider, with a script beside it that watches the thumb and draws frames.

The slider keeps the value, the URL, the keyboard and touch, so all of that works without the
script. Once the page is drawn, the script fetches frames from an endpoint, a batch at a time.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import streamlit as st
from starlette.responses import Response

from pages.common.controls.live.frames import Frame, batch_of
from pages.common.shell.endpoints import Endpoint, json_response, packed
from pages.common.shell.internals import Container
from pages.common.shell.memory import Visitor
from pages.common.shell.settings import page_state, setting
from pages.common.shell.turns import wait_for_spare_time
from pages.common.shell.visitors import this_visitor
from pages.common.shell.work import recall

T = TypeVar("T")
Number = TypeVar("Number", int, float)

_SCRIPT = Path(__file__).with_name("slider.js").read_text(encoding="utf-8")
_STYLE = Path(__file__).with_name("slider.css").read_text(encoding="utf-8")
# Streamlit would put its error in the button's place. The browser's console still gets it.
_NO_ERROR_BOX = "<style>[class*=st-key-_live-] [role=alert] { display: none }</style>"
_BUTTON = 32  # Pixels.
_BATCH_SECONDS = 0.4
_SHARED_BATCHES = 64


@dataclass(frozen=True)
class LiveSlider(Generic[T]):
    """A slider on the page. Until `animate` is called it is an ordinary one."""

    name: str
    label: str
    value: T
    stops: Sequence[T]
    position: float
    """Of the value among the stops. A link can put it between two."""
    track: Container
    """Holds the slider, and anything that should be as wide."""
    _row: Container

    def animate(self, key: Hashable, frame_at: Callable[[T], Frame], *, pace: float = 6.0) -> None:
        """Let the page follow the thumb. Call it after showing all that the frames cover.

        `key` must cover all that `frame_at` depends on besides the slider, since the browser keeps
        the frames while it stays equal, and visitors share them. `frame_at` runs later, if at all,
        and must not call Streamlit. Play takes `pace` seconds over the whole range.
        """
        key = self.name, self.label, tuple(self.stops), key
        reels = page_state().setdefault("reels", {})
        if key not in reels.get(self.name, {}):
            frames = partial(_frames, this_visitor(), key, self.stops, frame_at)
            reels[self.name] = {key: Endpoint(frames, ahead=True)}
        about = {
            "name": self.name,
            "label": self.label,
            "reel": reels[self.name][key].url,
            "count": len(self.stops),
            "position": self.position,
            "seconds": pace,
        }
        st.html(_NO_ERROR_BOX)
        with self._row.container(width=_BUTTON):
            script = st.components.v2.component("live_slider", js=_SCRIPT, css=_STYLE)
            script(key=f"_live {self.name}", data=about)


def live_slider(
    label: str, name: str, low: Number, high: Number, step: Number, **keywords: Any
) -> LiveSlider[Number]:
    """The setting `name` as `st.slider`, which takes the `keywords`: `value` and `help`."""
    track, row = _row()
    value = track.slider(label, low, high, step=step, **setting(name) | keywords)
    stops = _stops(low, high, step)
    position = min((value - low) / step, len(stops) - 1)
    return LiveSlider(name, label, value, stops, position, track, row)


def live_select_slider(
    label: str, name: str, options: Sequence[T], **keywords: Any
) -> LiveSlider[T]:
    """The setting `name` as `st.select_slider`, which takes the `keywords`."""
    track, row = _row()
    value = track.select_slider(label, options, **setting(name) | keywords)
    return LiveSlider(name, label, value, options, options.index(value), track, row)


@lru_cache(maxsize=32, typed=True)
def _stops(low: Number, high: Number, step: Number) -> tuple[Number, ...]:
    return tuple(round(low + k * step, 10) for k in range(int((high - low) / step + 1e-6) + 1))


def _row() -> tuple[Container, Container]:
    row = st.container(horizontal=True, wrap=False, gap="xsmall")
    return row.container(gap="xsmall"), row


def _frames(
    visitor: Visitor,
    key: Hashable,
    stops: Sequence[T],
    frame_at: Callable[[T], Frame],
    query: Mapping[str, str],
) -> Response:
    """A batch of frames, for the first of the positions that the script lists."""
    positions = {str(k): k for k in range(len(stops))}
    wanted = tuple(positions[k] for k in query.get("stops", "").split(",") if k in positions)

    def frame_in_spare_time(position: int) -> Frame:
        wait_for_spare_time()
        return frame_at(stops[position])

    def draw() -> bytes:
        return packed(batch_of(frame_in_spare_time, wanted, _BATCH_SECONDS))

    # All who open one link ask for the same stops, get the same batch, and so stay in step.
    keep = 0 if visitor.is_private else _SHARED_BATCHES
    return json_response(recall("Drawing frames", (key, wanted), draw, keep=keep, visitor=visitor))
