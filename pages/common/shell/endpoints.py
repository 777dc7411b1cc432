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
_workers = ThreadPoolExecutor(2, "modalcore-endpoint")


class Endpoint:
    """An address that cannot be guessed, and that answers for as long as this object is held.

    `answer` gets the request's parameters, on another thread. Work that is done `ahead` of need
    has only two threads, so that thirty visitors' requests hold up nothing else.
    """

    def __init__(
        self, answer: Callable[[Mapping[str, str]], Response], *, ahead: bool = False
    ) -> None:
        token = token_urlsafe(24)
        self.answer, self.ahead, self.url = answer, ahead, f"{PATH}/{token}"
        _endpoints[token] = self


def packed(content: Any) -> bytes:
    """Compressed JSON."""
    return gzip.compress(json.dumps(content).encode(), compresslevel=1)


def json_response(content: bytes) -> Response:
    """For what `packed` gives."""
    return Response(content, 200, {"Content-Encoding": "gzip"}, "application/json")


def file_response(content: bytes, name: str, media_type: str) -> Response:
    # Compressing a large file would hold up the server's one loop.
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, 200, headers | {"Content-Encoding": "identity"}, media_type)


async def respond(request: Request) -> Response:
    """The endpoint's answer, or no content if its page has moved on."""
    response = Response(status_code=204)
    if endpoint := _endpoints.get(request.path_params["token"]):
        pool, loop = _workers if endpoint.ahead else None, asyncio.get_running_loop()
        response = await loop.run_in_executor(pool, endpoint.answer, request.query_params)
    response.headers["Cache-Control"] = "no-store"
    return response
