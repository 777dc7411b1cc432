"""Addresses from which a page's script can fetch data without running the page.

Whatever a Streamlit component sends travels with the state of every other control, and starts a
run. It can so swallow or overtake the visitor's own action. A plain HTTP request can do neither.
"""

import asyncio
import gzip
import json
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from secrets import token_urlsafe
from typing import Any
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import Response

PATH = "_modalcore"

_endpoints: WeakValueDictionary[str, "Endpoint"] = WeakValueDictionary()
# Threads of their own, so that thirty requests leave the server's free for uploads and files.
_workers = ThreadPoolExecutor(2, "modalcore-endpoint")


class Endpoint:
    """An address that cannot be guessed, and that answers for as long as this object is held.

    `answer` gets the request's parameters, on another thread, and returns what `packed` gives.
    """

    def __init__(self, answer: Callable[[Mapping[str, str]], bytes]) -> None:
        token = token_urlsafe(24)
        self.answer, self.url = answer, f"{PATH}/{token}"
        _endpoints[token] = self


def packed(content: Any) -> bytes:
    """Compressed JSON."""
    return gzip.compress(json.dumps(content).encode(), compresslevel=1)


async def respond(request: Request) -> Response:
    """The endpoint's answer, or no content if its page has moved on."""

    def answer() -> bytes | None:
        endpoint = _endpoints.get(request.path_params["token"])
        return endpoint.answer(request.query_params) if endpoint else None

    headers = {"Cache-Control": "no-store"}
    if (content := await asyncio.wrap_future(_workers.submit(answer))) is None:
        return Response(status_code=204, headers=headers)
    return Response(content, 200, headers | {"Content-Encoding": "gzip"}, "application/json")
