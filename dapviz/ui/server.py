"""Additions to Streamlit's web server: routes for previews and for plug-in revisions, and opening the browser.

The preview route has no session and stores nothing. It lets a drag update the picture without rerunning the page.
"""

import asyncio
import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any

import streamlit as st
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from dapviz import limits
from dapviz.content.previews import preview
from dapviz.content.tab_state import log_fault
from dapviz.core.progress import Task
from dapviz.engine.plugins.interrupting import stop_and_wait
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file, urls
from dapviz.ui import plugins

PREVIEW_PATH = "api/preview"
MAX_CONCURRENT_PREVIEWS = 2  # More would only compete with the pages for Python's global interpreter lock.
JSON = "application/json"


def _compute_preview(body: bytes) -> str:
    """Parse a preview request, and return the preview as JSON.

    `body` is JSON with the `page`, the text of a scenario file as `saved`, the `edits`, and optionally a `zoom`.
    """
    try:
        request: Any = json.loads(body)
        page, text = str(request["page"]), str(request["saved"]).encode()
        edits = [dict(edit) for edit in request["edits"]]
        first, stop = map(int, request.get("zoom", (0, limits.PREVIEW_STEPS)))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise Refusal("the request must be JSON with a page, a saved scenario and a list of edits") from None
    saved = scenario_file.loads(text, limits.PREVIEW_STEPS)
    return json.dumps(preview(page, saved, edits, (first, stop)), separators=(",", ":"))


def _connection_headers(request: Request) -> dict[str, str]:
    """Return the header that closes a plain HTTP connection after the response, which makes a preview arrive sooner.

    Streamlit's socket uses Nagle's algorithm, so on an open connection the body waits until the browser acknowledges
    the headers, and the browser's TCP delays that ack by 40 ms. With TLS, a new connection would cost more than that.
    """
    return {"Connection": "close"} if request.scope.get("scheme") == "http" else {}


class PreviewEndpoint:
    """The preview route, with limits on a request's size and time, and on the number of previews computed at once."""

    def __init__(self) -> None:
        self._slots = asyncio.Semaphore(MAX_CONCURRENT_PREVIEWS)

    async def respond(self, request: Request) -> Response:
        """Return the preview as JSON, or an error status with a plain-text explanation."""
        # Another site can send this content type only after a CORS preflight, which this server never approves.
        if request.headers.get("content-type") != JSON:
            return PlainTextResponse(f"the request's type must be {JSON}", HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
        try:
            async with asyncio.timeout(limits.PREVIEW_SECONDS):
                body = bytearray()
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > limits.PREVIEW_BYTES:
                        problem = f"the request is over the limit of {limits.PREVIEW_BYTES:,} bytes"
                        return PlainTextResponse(problem, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
                picture = await self._compute_in_a_slot(bytes(body))
                return Response(picture, headers=_connection_headers(request), media_type=JSON)
        except Refusal as refusal:
            return PlainTextResponse(str(refusal), HTTPStatus.BAD_REQUEST)
        except (TimeoutError, ClientDisconnect):
            problem = f"the preview was not ready within {limits.PREVIEW_SECONDS:g} s"
            return PlainTextResponse(problem, HTTPStatus.SERVICE_UNAVAILABLE)
        except Exception:
            return PlainTextResponse(log_fault().text, HTTPStatus.INTERNAL_SERVER_ERROR)

    async def _compute_in_a_slot(self, body: bytes) -> str:
        """Wait for a free slot, and compute the preview on a thread. If the request is cancelled, stop that thread."""
        await self._slots.acquire()
        task = Task(lambda: _compute_preview(body))
        result = asyncio.wrap_future(task.future)
        # Retrieve any exception, or asyncio would log the `Stopped` of a request that has timed out.
        result.add_done_callback(lambda future: future.exception())
        try:
            return await asyncio.shield(result)
        finally:
            self._release_slot_after(task)

    def _release_slot_after(self, task: Task[str]) -> None:
        """Stop the task if it is still running, and release its slot once it has ended or is known to be stuck."""
        if task.future.done():
            self._slots.release()
            return
        task.progress.stop()
        stopping = Task(lambda: stop_and_wait(task))
        asyncio.wrap_future(stopping.future).add_done_callback(lambda _: self._slots.release())


async def _plugin_revision(_: Request) -> Response:
    return JSONResponse(plugins.revision())


def _with_base_path(path: str) -> str:
    """Prefix `path` with the server's base path, which Streamlit adds only to its own routes."""
    return "/" + "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), path]))


def routes() -> list[Route]:
    return [
        Route(_with_base_path(PREVIEW_PATH), PreviewEndpoint().respond, methods=["POST"]),
        Route(_with_base_path(plugins.REVISION_PATH), _plugin_revision),
    ]


def page_and_base() -> tuple[str, str]:
    """Return the name of the current page, and the app's address as the browser sees it through any proxy."""
    return urls.page_and_base(st.context.url or "", st.get_option("server.baseUrlPath"))


def _own_address() -> str:
    """Return the URL at which a browser on this computer reaches the server."""
    host = st.get_option("server.address") or "localhost"
    if host in ("0.0.0.0", "::"):
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath').strip('/')}"


@asynccontextmanager
async def lifespan(_: Any) -> AsyncIterator[None]:
    """Open the browser, which Streamlit does not do for an `st.App`, and watch plug-in files while the server runs."""
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(_own_address(),), daemon=True).start()
    with plugins.watching():
        yield
